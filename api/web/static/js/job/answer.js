// A result in plain words, with what is proved kept apart from what was found.

import { el } from "../dom.js";
import { ceiling, count, floor, gap, hours, listed, money, number, percent, sum } from "../format.js";
import { facts } from "../widgets/notices.js";
import { METHODS, MODELS } from "../wording.js";
import { isEmptyPlan } from "./states.js";

const b = (text) => el("b", text);
const lanesLost = (disruption) => sum(Object.values(disruption.lanes_lost));
const known = (value) => value !== null && value !== undefined;

/** Bars on one scale from zero; each row is [label, vehicle-hours, tone]. */
export function bars(rows) {
  const most = Math.max(...rows.map(([, value]) => value)) || 1;
  const bar = ([label, value, tone]) =>
    el(
      "div.bar",
      el("span", label),
      b(hours(value)),
      el(`i.${tone}`, { style: { width: `${(100 * value) / most}%` } }),
    );
  return el("figure.bars", el("figcaption", "Vehicle-hours of travel"), rows.map(bar));
}

function design(result) {
  const { vehicle_hours: after, no_expansion: before } = result;
  const cost = b(money(result.plan_cost));
  if (!before)
    return [el("p.lead", "The worst case found for this ", cost, " plan is ", b(hours(after)), " vehicle-hours.")];
  const saving = 1 - after / before.vehicle_hours;
  let lead = ["A ", cost, " plan cuts the worst case found by ", b(percent(saving)), "."];
  if (result.flow_gap > saving) lead = ["The flows are too rough to tell what this ", cost, " plan saves."];
  if (!(saving > 0)) lead = ["This ", cost, " plan was not found to ease the worst case."];
  if (!(saving > 0) && !result.plan_cost) {
    const stopped = result.stopped_because === "cancelled";
    lead = stopped
      ? "The job was stopped before it had found a plan."
      : "Nothing within the budget was found to ease the worst case.";
  }
  return [
    el("p.lead", lead),
    bars([
      ["Worst case found, nothing new built", before.vehicle_hours, "bad"],
      ["Worst case found, with the plan", after, "plan"],
      ["No disruption, with the plan", result.undisrupted_vehicle_hours, "calm"],
    ]),
  ];
}

function assess(result) {
  const { vehicle_hours: worst, undisrupted_vehicle_hours: calm, one_at_a_time: naive } = result;
  const rise = calm > 0 ? percent(worst / calm - 1) : `${hours(worst)} vehicle-hours`;
  const lost = b(count(lanesLost(result.disruption), "lane"));
  if (!known(calm))
    return el(
      "p.lead",
      "In the worst case found, with ",
      lost,
      " lost, traffic takes ",
      b(hours(worst)),
      " vehicle-hours.",
    );
  return [
    el("p.lead", "In the worst case found, losing ", lost, " raises travel time by ", b(rise), "."),
    bars(
      [
        [isEmptyPlan(result.plan) ? "Worst case found" : "Worst case found, with the plan", worst, "bad"],
        naive && ["Top of the ranking, lost together", naive.vehicle_hours, "middling"],
        ["No disruption", calm, "calm"],
      ].filter(Boolean),
    ),
    naive &&
      worst > naive.vehicle_hours * 1.001 &&
      el(
        "p",
        "Choosing links one at a time misses ",
        b(percent((worst - naive.vehicle_hours) / (worst - calm))),
        " of the delay that the search found.",
      ),
  ];
}

const assign = (result) => [el("p.lead", "Traffic takes ", b(hours(result.vehicle_hours)), " vehicle-hours.")];

export function unserved({ unserved_trips: trips, cut_off: places }) {
  if (!(trips > 0)) return null;
  const where = places.length > 0 && `, to or from ${listed(places.map((place) => place.name || place.id))}`;
  return el("p", b(`${hours(trips)} trips cannot be made`), where, ".");
}

export function headline(result) {
  return [
    { design, assess, rank: assess, assign }[result.kind](result),
    result.demand &&
      el(
        "p",
        "These figures are for the demand ",
        b(result.demand),
        result.kind === "assign" ? "." : ", the worst of those given.",
      ),
    unserved(result),
  ];
}

function provedLines({ bounds, vehicle_hours: found, kind }, limit, plans) {
  const { worst_case_at_most: most, best_plan_at_least: least } = bounds;
  const above = known(most) && found > 0 && `, ${gap(most / found - 1)} above the worst found`;
  return [
    known(most) && [
      `No loss of up to ${limit} takes ${kind === "design" ? "this plan" : "traffic"} past `,
      b(ceiling(most)),
      " vehicle-hours",
      above,
      ".",
    ],
    known(least) && [`No ${plans} within the budget gets its worst case below `, b(floor(least)), "."],
  ].filter(Boolean);
}

function foundLines(result, limit) {
  const { vehicle_hours_by_swap: bySwap, method } = result;
  const weak = result.kind === "assess" && method !== "search";
  const exact = result.stopped_because === "proved";
  return [
    [
      `The worst loss of up to ${limit} that was found costs `,
      b(hours(result.vehicle_hours)),
      " vehicle-hours.",
      !exact && " A worse one may exist.",
    ],
    weak && `${METHODS[method]} is a quick rule, and the strong search often finds far worse.`,
    result.no_expansion && "The saving compares two such findings.",
    known(bySwap) && `The weaker swap search sees ${hours(bySwap)}.`,
  ].filter(Boolean);
}

export function certainty(result, { job, request }) {
  if (result.kind === "assign") return null;
  const limit = count(job.parameters.disruption_limit, "lane") + (request.exposed ? " on the exposed links" : "");
  const proved = provedLines(result, limit, request.projects ? "choice of these projects" : "plan");
  const { min_lanes: keeps, loss_share: share } = job.parameters;
  const scope =
    keeps > 0 &&
    `A disrupted link keeps ${count(keeps, "lane")}, so a full closure${
      result.kind === "rank" && share === 1 ? ", as in the ranking," : ""
    } can cost more.`;
  const block = (kind, title, lines) =>
    el(
      `div.claim.${kind}`,
      el("h3", title),
      lines.map((line) => el("p", line)),
    );
  return el(
    "section",
    el("h2", "How sure is this?"),
    block(
      "proved",
      "Proved, under the assumptions below",
      proved.length ? proved : ["Nothing: this run gave no bound."],
    ),
    block("found", "Found", [foundLines(result, limit).map((line) => [line, " "])]),
    scope && el("p.hint", scope),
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
      ["Unserved trips", check.unserved_trips > 0 && number(check.unserved_trips)],
    ]),
  );
}
