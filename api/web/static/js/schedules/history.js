// A schedule's runs, and what changed from each to the next.

import { lineChart, markedSeries } from "../charts/line-chart.js";
import { el, fill } from "../dom.js";
import { hours, listed, moment, signed } from "../format.js";
import { loadRoads } from "../job/case.js";
import { networkNote } from "../job/inputs.js";
import { get, getAll, isUnfinished, poll, post } from "../service.js";
import { emptyState, guarded, problemNotice, statusBadge } from "../widgets/notices.js";
import { dataTable, numberColumn, textColumn } from "../widgets/table.js";
import { kindName } from "../wording.js";
import { scheduleBadge, scheduleButtons } from "./actions.js";
import { alertsCard } from "./alerts.js";
import { describeTiming } from "./timing.js";

const DAY = 86_400_000;

function whatChanged({ changes, error, status }, roads) {
  if (error) return error;
  if (!changes) return status === "succeeded" ? "The first run." : "";
  const links = (title, ids, names) =>
    ids.length > 0 && el("small", `${title}: ${listed(names ?? ids.map(roads.nameOf), 6)}.`);
  const bySearch = changes.vehicle_hours_change_by_search;
  return [
    changes.worsened && [el("span.badge.failed", "Worse"), " "],
    changes.inputs_changed.length ? `New ${changes.inputs_changed.join(", ")}.` : "No input changed.",
    links("Entered the worst case", changes.links_entered, changes.roads_entered),
    links("Left the worst case", changes.links_left, changes.roads_left),
    Math.abs(bySearch) >= 0.05 &&
      el("small", `Search alone moved the figure by ${signed(bySearch)}; that is no change in the roads.`),
  ];
}

function trend(runs, signal) {
  const points = runs
    .filter((run) => run.status === "succeeded" && run.vehicle_hours !== null)
    .map((run) => ({ x: Date.parse(run.due_at), y: run.vehicle_hours }));
  if (points.length < 2) return null;
  points.sort((a, b) => a.x - b.x);
  const style = points.at(-1).x - points[0].x > 2 * DAY ? { dateStyle: "medium" } : { timeStyle: "medium" };
  const showX = (time) => new Date(time).toLocaleString(undefined, style);
  const chart = lineChart({
    label: "Vehicle-hours at each run",
    xTitle: "Run",
    showX,
    xScale: { bounds: "data", afterBuildTicks: (axis) => (axis.ticks = points.map(({ x }) => ({ value: x }))) },
    fromZero: true,
    signal,
  });
  chart.draw([markedSeries("Vehicle-hours found", points, 0)]);
  return el("section.card", chart.node);
}

function runsTable(runs, roads) {
  const due = (run) =>
    run.job_id ? el("a", { href: `#/jobs/${run.job_id}` }, moment(run.due_at)) : moment(run.due_at);
  const columns = [
    textColumn("Run", (run) => run.due_at, due),
    textColumn(
      "Status",
      (run) => run.status,
      (run) => statusBadge(run.status),
    ),
    numberColumn("Vehicle-hours", (run) => run.vehicle_hours, hours),
    numberColumn("Change", (run) => run.changes?.vehicle_hours_change, signed),
    { label: "What changed", show: (run) => whatChanged(run, roads) },
  ];
  return el("section.card.flush.runs", dataTable({ label: "Runs", rows: runs, columns }).node);
}

export async function historyView(stage, id) {
  const { signal } = stage;
  const path = `v1/schedules/${id}`;
  const [schedule, runs] = await Promise.all([get(path, signal), getAll(`${path}/runs`, signal)]);
  const network = runs.find((run) => run.inputs)?.inputs.network;
  const roads = network ? await loadRoads(network.id, signal) : { nameOf: String, network: {} };
  const outlet = el("div");
  const runNow = el(
    "button.primary",
    { onclick: guarded(outlet, () => post(`${path}/runs`).then(stage.reload)) },
    "Run now",
  );
  const buttons = scheduleButtons(schedule, outlet, {
    onChange: stage.reload,
    onDelete: () => (location.hash = "#/schedules"),
  });
  const next = schedule.next_due_at && ` · Next run ${moment(schedule.next_due_at)}, your time`;
  const title = el(
    "div",
    el("div.title-row", el("h1", schedule.name), scheduleBadge(schedule)),
    el("p.muted", `${kindName(schedule.job.kind, schedule.job.hazards)} · ${describeTiming(schedule)}`, next),
  );
  const history = runs.length
    ? [trend(runs, signal), runsTable(runs, roads)]
    : emptyState("No runs yet", "Each run will be listed here, with what changed since the last.");
  stage.show(
    schedule.name,
    el(
      "div.page.stack",
      el("div.page-head", title, el("div.actions", runNow, buttons)),
      outlet,
      history,
      await alertsCard(schedule, stage),
      networkNote(roads),
    ),
  );

  if (!runs.some(isUnfinished)) return;
  const statuses = (some) =>
    some
      .slice(0, 20)
      .map((run) => run.status)
      .join();
  const changed = async () => statuses((await get(`${path}/runs?limit=20`, signal)).items) !== statuses(runs);
  await poll(changed, { signal, onOutage: (problem) => fill(outlet, problem && problemNotice(problem)) });
  await stage.reload();
}
