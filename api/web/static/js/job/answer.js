// A result's own statements, with what is proved kept apart from what was found, and its figures as bars.

import { el } from "../dom.js";
import { ceiling, hours, listed, number, sum } from "../format.js";
import { facts } from "../widgets/notices.js";
import { MODELS, searches } from "../wording.js";
import { riskFacts } from "./risk.js";
import { isEmptyPlan } from "./states.js";

// The headline and the statements up to this many are the answer, and the rest qualify it.
const LEADING = 3;

const b = (text) => el("b", text);
const lanesLost = (disruption) => sum(Object.values(disruption.lanes_lost));
const known = (value) => value !== null && value !== undefined;
const paragraphs = (lines) => lines.map((line) => el("p", line));

export const said = ({ statements }, kind) => statements.filter((one) => one.kind === kind).map(({ text }) => text);
const findings = (result) => said(result, "found").filter((line) => line !== result.economics?.verdict);

/** The vehicle-hours that a disruption adds, where the result has parted them. */
export const delayOf = ({ made_delay_vehicle_hours: made, given_up_delay_vehicle_hours: givenUp }) =>
  known(made) ? made + givenUp : null;

/** Bars on one scale from zero; each row is [label, vehicle-hours, tone]. */
export function bars(rows, caption = "Vehicle-hours of travel") {
  const most = Math.max(...rows.map(([, value]) => value)) || 1;
  const bar = ([label, value, tone]) =>
    el(
      "div.bar",
      el("span", label),
      b(hours(value)),
      el(`i.${tone}`, { style: { width: `${(100 * Math.max(value, 0)) / most}%` } }),
    );
  return el("figure.bars", el("figcaption", caption), rows.map(bar));
}

/** Bars of travel time; or, where a few roads barely move a region's total, bars of delay in its two parts. */
function comparison(result, byRoad) {
  const { no_expansion: before, one_at_a_time: naive, undisrupted_vehicle_hours: calm } = result;
  const effect = result.scenario_effect;
  if (result.kind === "assign" && effect?.dry_vehicle_hours)
    return bars([
      ["Without the scenario", effect.dry_vehicle_hours, "calm"],
      ["With the scenario", effect.vehicle_hours, "bad"],
    ]);
  if (result.kind === "assign" || !calm) return null;
  const built = isEmptyPlan(result.plan) ? "" : ", with the plan";
  const cases = [
    before && ["Worst case found, nothing new built", before, "bad"],
    [`Worst case found${built}`, result, before ? "plan" : "bad"],
    naive && ["Top of the ranking, lost together", naive, "middling"],
  ].filter(Boolean);
  if (!byRoad || !cases.every(([, one]) => known(delayOf(one)))) {
    const totals = cases.map(([label, one, tone]) => [label, one.vehicle_hours, tone]);
    return bars([...totals, [`No disruption${built}`, calm, "calm"]]);
  }
  const parts = ([label, one, tone]) =>
    one.unserved_trips > 0
      ? [
          [`${label}: to trips made`, one.made_delay_vehicle_hours, tone],
          [`… and for ${hours(one.unserved_trips)} trips given up`, one.given_up_delay_vehicle_hours, tone],
        ]
      : [[label, delayOf(one), tone]];
  const rows = cases.flatMap(parts);
  return rows.length > 1 && bars(rows, "Vehicle-hours of delay");
}

export const placeNames = (places, roads) => listed(places.map(({ id }) => roads.placeName(id)));

export function headline(result, { byRoad, job }) {
  const [first, ...more] = findings(result).slice(0, LEADING);
  return [
    el("p.lead", first),
    result.economics && el("p.verdict", b(result.economics.verdict)),
    result.risk ? riskFacts(result, job.inputs.demands.length > 0) : comparison(result, byRoad),
    paragraphs(more),
  ];
}

export function certainty(result, { job }) {
  const [proved, found] = [said(result, "proved"), findings(result).slice(LEADING)];
  const block = (kind, title, lines) => lines.length > 0 && el(`div.claim.${kind}`, el("h3", title), paragraphs(lines));
  if (!searches(job) && !proved.length) return found.length > 0 && el("section", el("h2", "Also found"), paragraphs(found));
  return el(
    "section",
    el("h2", "How sure is this?"),
    block("proved", "Proved", proved.length ? proved : ["Nothing: this run gave no bound."]),
    block("found", "Found", found),
  );
}

export function modelCheck({ check }) {
  if (!check) return null;
  const most = check.bounds.worst_case_at_most;
  return el(
    "section",
    el("h2", "Under another model"),
    el("p.muted", MODELS[check.model]),
    bars(
      [
        check.no_expansion && ["Worst case found, nothing new built", check.no_expansion.vehicle_hours, "bad"],
        lanesLost(check.disruption) > 0 && [
          `Worst case found${check.no_expansion ? ", with the plan" : ""}`,
          check.vehicle_hours,
          check.no_expansion ? "plan" : "bad",
        ],
        [`No disruption${check.no_expansion ? ", with the plan" : ""}`, check.undisrupted_vehicle_hours, "calm"],
      ].filter(Boolean),
    ),
    facts([
      ["Proved ceiling", known(most) && ceiling(most)],
      ["Trips given up", check.unserved_trips > 0 && number(check.unserved_trips)],
    ]),
  );
}
