// A sweep: its cells as they run, then what each limit, budget and method gave.

import { GREY, lineChart, markedSeries, series } from "../charts/line-chart.js";
import { el, fill } from "../dom.js";
import { ceiling, count, floor, hours, lanes, listed, money, number, percent } from "../format.js";
import { notices, statusBadge } from "../widgets/notices.js";
import { dataTable, numberColumn, textColumn } from "../widgets/table.js";
import { closesRoads, METHODS } from "../wording.js";
import { certainty, delayOf, headline } from "./answer.js";
import { jobActions, jobHeader, stopButton } from "./header.js";
import { inputsSection, networkNote } from "./inputs.js";
import { partColumns } from "./result-tables.js";
import { budgetsView } from "./risk.js";

const distinct = (values) => [...new Set(values.filter((value) => value !== null))];
const linkTo = (id, method) => (id ? el("a", { href: `#/jobs/${id}` }, METHODS[method]) : METHODS[method]);
const LANES = {
  of: (cell) => cell.disruption_limit,
  title: "Lanes lost at once",
  column: "Lanes lost",
  heading: "As more lanes are lost",
  show: lanes,
  name: (value) => count(value, "lane"),
};
const CLOSURES = {
  of: (cell) => cell.closures,
  title: "Roads closed at once",
  column: "Roads closed",
  heading: "As more roads close",
  show: (value) => (Number.isInteger(value) ? number(value) : ""),
  name: (value) => count(value, "road"),
};
const limitOf = ({ job }) => (closesRoads(job.parameters) ? CLOSURES : LANES);
const BUDGET = { of: (cell) => cell.budget, title: "Budget", show: money, name: money };

/** The worst case along one axis: a line for each method and each value of the other axis. */
function sweepLines(cells, axis, other) {
  const several = distinct(cells.map(other.of)).length > 1;
  const nameOf = (cell) =>
    METHODS[cell.method] + (several && other.of(cell) !== null ? `, ${other.name(other.of(cell))}` : "");
  const lines = distinct(cells.map(nameOf)).map((name, at) => {
    const own = cells.filter((cell) => nameOf(cell) === name);
    const points = own.map((cell) => ({ x: axis.of(cell), y: cell.vehicle_hours }));
    // No budget at all buys the worst case with nothing built.
    if (axis === BUDGET && points[0].x > 0) points.unshift({ x: 0, y: own[0].no_expansion_vehicle_hours });
    return markedSeries(name, points, at);
  });
  if (axis === BUDGET) return lines;
  const unbuilt = cells
    .filter((cell) => cell.budget !== null)
    .map((cell) => ({ x: axis.of(cell), y: cell.no_expansion_vehicle_hours }));
  return [...lines, series("Nothing built", unbuilt, GREY, { borderDash: [5, 3], pointStyle: "line" })];
}

function sweepChart(title, cells, axis, other, { byRoad }, signal) {
  const solved = cells
    .filter((cell) => cell.vehicle_hours !== null && axis.of(cell) !== null)
    .sort((a, b) => axis.of(a) - axis.of(b));
  if (distinct(solved.map(axis.of)).length < 2) return null;
  const chart = lineChart({
    label: title,
    xTitle: axis.title,
    showX: axis.show,
    yTitle: "Worst case found, vehicle-hours",
    fromZero: !byRoad,
    signal,
  });
  chart.draw(sweepLines(solved, axis, other));
  return el("section.card", el("h2", title), chart.node);
}

function cellsTable(cells, study) {
  const limit = limitOf(study);
  const figure = (label, value, format) =>
    cells.some((cell) => (value(cell) ?? null) !== null) && numberColumn(label, value, format);
  const remark = (cell) => cell.error ?? (cell.stopped_because === "cancelled" ? "Stopped early" : "");
  const columns = [
    textColumn(
      "Method",
      (cell) => METHODS[cell.method],
      (cell) => linkTo(cell.job_id, cell.method),
    ),
    figure(limit.column, limit.of, lanes),
    figure("Budget", BUDGET.of, money),
    figure("Plan cost", (cell) => (cell.budget === null ? null : cell.plan_cost), money),
    figure("Worst case found", (cell) => cell.vehicle_hours, hours),
    study.byRoad && figure("Delay", delayOf, hours),
    ...partColumns(cells),
    study.byRoad
      ? figure("Saving found", (cell) => cell.saving && cell.saving * cell.no_expansion_vehicle_hours, hours)
      : figure("Saving found", (cell) => cell.saving, percent),
    figure("Hours saved per further $1M", (cell) => cell.vehicle_hours_saved_per_million, hours),
    figure("Proved ceiling", (cell) => cell.bounds?.worst_case_at_most, ceiling),
    figure("Proved floor", (cell) => cell.bounds?.best_plan_at_least, floor),
    cells.some((cell) => cell.closed_roads.length) &&
      textColumn("Closed", (cell) => listed(cell.closed_roads.map((road) => road.name))),
    cells.some(remark) && textColumn("Note", remark),
  ];
  return dataTable({ label: "Cells", rows: cells, columns: columns.filter(Boolean) }).node;
}

export function finishedSweep(study, result, signal) {
  const limit = limitOf(study);
  const worstCases = () => [
    el(
      "div.columns",
      sweepChart("What each further dollar buys", result.cells, BUDGET, limit, study, signal),
      sweepChart(limit.heading, result.cells, limit, BUDGET, study, signal),
    ),
    el("section.card.flush", cellsTable(result.cells, study)),
    el("p.hint", "Figures are vehicle-hours. Each method links to its own job, with its map."),
  ];
  return el(
    "div.page.stack",
    el("div.page-head", jobHeader(study.job), el("div.stack", jobActions(study.job))),
    headline(result, study),
    study.job.inputs.hazards ? budgetsView(result, signal) : worstCases(),
    notices(result.notices),
    el("div.card.stack.particulars", certainty(result, study), inputsSection(study, result), networkNote(study.roads)),
  );
}

export function runningSweep(study, outlet) {
  const [header, doing, meter] = [el("div"), el("p.hint"), el("progress", { "aria-label": "Cells done" })];
  const table = dataTable({
    label: "Cells",
    rows: [],
    columns: [
      textColumn(
        "Method",
        (job) => METHODS[job.method],
        (job) => linkTo(job.id, job.method),
      ),
      textColumn(
        "Status",
        (job) => job.status,
        (job) => statusBadge(job.status),
      ),
      numberColumn(limitOf(study).column, (job) => limitOf(study).of(job.parameters), lanes),
      numberColumn("Budget", (job) => (job.kind === "design" ? job.parameters.budget : null), money),
      numberColumn("Worst case found", (job) => job.summary?.vehicle_hours ?? job.progress.best_vehicle_hours, hours),
    ],
  });
  const head = el("div.page-head", header, stopButton(study.job, outlet));
  return {
    node: el(
      "div.page.stack",
      head,
      outlet,
      el("div", meter, doing),
      el("section.card.flush", table.node),
      networkNote(study.roads),
    ),
    update(job, children) {
      fill(header, jobHeader(job));
      Object.assign(meter, { max: job.progress.cells || 1, value: job.progress.cells_done ?? 0 });
      doing.textContent = `${number(job.progress.cells_done ?? 0)} of ${count(job.progress.cells ?? 0, "cell")} done.`;
      table.setRows(children.toReversed());
    },
  };
}
