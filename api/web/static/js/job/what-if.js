// What if: close or widen links on top of a state, and see the delay.

import { el, fill } from "../dom.js";
import { hours, percent, signed } from "../format.js";
import { markIcon, TRAFFIC } from "../map/symbols.js";
import { post } from "../service.js";
import { checkbox, choice } from "../widgets/fields.js";
import { busy, guarded, problemNotice, warnings } from "../widgets/notices.js";
import { bars, unserved } from "./answer.js";
import { assignJob, withFlows } from "./flows.js";

const MOST_ADDED = 100;

/** Each edit is `{at, widens, lanes}`; null lanes closes the link, whatever lanes it has been given. */
function edited(roads, start, edits) {
  const state = { ...start, added: [...start.added], lost: [...start.lost], hardened: [...start.hardened] };
  for (const { at, lanes } of edits.filter((edit) => edit.widens)) state.added[at] += lanes;
  for (const { at, lanes } of edits.filter((edit) => !edit.widens)) {
    state.lost[at] = Math.min(roads.links[at].lanes + state.added[at], state.lost[at] + (lanes ?? Infinity));
    // A hardened link would ignore the loss, and the user has asked to see it lost.
    state.hardened[at] = false;
  }
  return { ...state, note: "Traffic is still as before your changes", vehicleHours: null };
}

function startingPoint({ label, note, demand }) {
  const repeats = note === label || label.endsWith("with the plan");
  return [label, !repeats && note, demand].filter(Boolean).join(" · ");
}

function verdict(start, { result }) {
  const change = result.vehicle_hours - start.vehicleHours;
  const share = start.vehicleHours > 0 && ` (${signed(change / start.vehicleHours, percent)})`;
  const size = el("b", hours(Math.abs(change)));
  // Each of the two figures is only as exact as its flows.
  const isNoise = Math.abs(change) <= Math.max(0.05, 2 * (result.flow_gap ?? 0) * result.vehicle_hours);
  const said = change > 0 ? ["Adds ", size, " vehicle-hours of delay"] : ["Saves ", size, " vehicle-hours"];
  return [
    el("p.lead", isNoise ? "No measurable change." : [said, share, "."]),
    bars([
      [start.label, start.vehicleHours, "calm"],
      ["With your changes", result.vehicle_hours, change > 0 ? "bad" : "plan"],
    ]),
    unserved(result),
    warnings(result.warnings),
  ];
}

export function whatIf(study, view, from, onLeave) {
  const { roads } = study;
  const start = { ...from, scale: TRAFFIC };
  let [edits, revision, solving] = [[], 0, false];
  const [outcome, list, outlet] = [el("div.stack.outcome", { "aria-live": "polite" }), el("ul.edits"), el("div")];
  const tool = choice(
    "What a click does",
    [
      ["close", "Close a link"],
      ["widen", "Widen a link"],
    ],
    () => {},
  );
  const both = checkbox("Both directions", { checked: true });

  function toggle(at) {
    const widens = tool.value === "widen";
    if (roads.links[at].fixed)
      return fill(outlet, warnings([`${roads.name(at)} is a fixed link, which is never closed or widened.`]));
    const reverse = both.input.checked ? roads.reverse(at) : undefined;
    const targets = [...new Set([at, reverse])].filter((one) => one !== undefined && !roads.links[one].fixed);
    const undoes = edits.some((edit) => edit.at === at && edit.widens === widens);
    edits = edits.filter((edit) => edit.widens !== widens || !targets.includes(edit.at));
    if (!undoes) edits.push(...targets.map((one) => ({ at: one, widens, lanes: widens ? 1 : null })));
    redraw();
  }

  function editRow(edit) {
    const { at, widens } = edit;
    const [name, verb] = [roads.name(at), widens ? "added" : "lost"];
    const range = widens
      ? { min: 1, max: MOST_ADDED - start.added[at], required: true }
      : { min: 0, step: "any", placeholder: "all" };
    const onchange = ({ target }) => {
      if (!target.reportValidity()) return;
      edit.lanes = target.value === "" ? null : target.valueAsNumber;
      solve();
    };
    const undo = () => {
      edits = edits.filter((other) => other !== edit);
      redraw();
      heading.focus();
    };
    return el(
      "li",
      markIcon(verb),
      el("span", name),
      el("input", { type: "number", value: edit.lanes, "aria-label": `Lanes ${verb} on ${name}`, onchange, ...range }),
      el("small", verb),
      el("button.quiet.icon", { "aria-label": `Undo the change to ${name}`, onclick: undo }, "×"),
    );
  }

  function redraw() {
    fill(list, edits.map(editRow));
    keep.disabled = !edits.length;
    solve();
  }

  /** One job at a time: edits made meanwhile are solved together when it ends. */
  async function solve() {
    const mine = ++revision;
    fill(outlet);
    view.show(edits.length ? edited(roads, start, edits) : start);
    fill(
      outcome,
      edits.length ? busy("Working out the traffic…") : el("p.lead.muted", "Pick a link on the map or in the table."),
    );
    if (solving || !edits.length) return;
    solving = true;
    const solved = await withFlows(study, view.state).catch((problem) => problem);
    solving = false;
    if (!node.isConnected) return;
    if (mine !== revision) return solve();
    if (solved instanceof Error) return fill(outcome, problemNotice(solved, "The traffic could not be worked out"));
    view.show({ ...solved, note: "With your changes", vehicleHours: solved.result.vehicle_hours });
    fill(outcome, verdict(start, solved));
  }

  async function keepAsJob() {
    const job = await post("v1/jobs", assignJob(study, edited(roads, start, edits), "What if"));
    location.hash = `#/jobs/${job.id}`;
  }

  const keep = el("button", { onclick: guarded(outlet, keepAsJob) }, "Keep as a job");
  const heading = el("h1", { tabindex: -1 }, "What if");
  const node = el(
    "div.stack",
    el("header.job-header", heading, el("p.muted", `Starting from: ${startingPoint(start)}`)),
    el("div.actions", el("button", { onclick: onLeave }, "Back to the result"), keep),
    outcome,
    outlet,
    list,
  );
  fill(view.controls, tool.node, both.node);
  view.setTables([]);
  view.setTool(toggle);
  redraw();
  return { node, heading };
}
