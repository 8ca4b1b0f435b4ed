// A sweep: its cells as they run, then what each limit, budget and method gave.

import { GREY, lineChart, markedSeries, series } from "../charts/line-chart.js";
import { el, fill } from "../dom.js";
import { ceiling, count, floor, hours, lanes, money, number, percent } from "../format.js";
import { statusBadge, warnings } from "../widgets/notices.js";
import { dataTable, numberColumn, textColumn } from "../widgets/table.js";
import { DESIGN_METHODS, METHODS } from "../wording.js";
import { jobActions, jobHeader, stopButton } from "./header.js";
import { inputsSection, networkNote } from "./inputs.js";

const distinct = (values) => [...new Set(values.filter((value) => value !== null))];
const linkTo = (id, method) => (id ? el("a", { href: `#/jobs/${id}` }, METHODS[method]) : METHODS[method]);
const LIMIT = {
  of: (cell) => cell.disruption_limit,
  title: "Lanes lost at once",
  show: lanes,
  name: (value) => count(value, "lane"),
};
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

function sweepChart(title, cells, axis, other, signal) {
  const solved = cells
    .filter((cell) => cell.vehicle_hours !== null && axis.of(cell) !== null)
    .sort((a, b) => axis.of(a) - axis.of(b));
  if (distinct(solved.map(axis.of)).length < 2) return null;
  const chart = lineChart({
    label: title,
    xTitle: axis.title,
    showX: axis.show,
    yTitle: "Worst case found, vehicle-hours",
    fromZero: true,
    signal,
  });
  chart.draw(sweepLines(solved, axis, other));
  return el("section.card", el("h2", title), chart.node);
}

function cellsTable(cells) {
  const figure = (label, value, format) =>
    cells.some((cell) => (value(cell) ?? null) !== null) && numberColumn(label, value, format);
  const remark = (cell) => cell.error ?? (cell.stopped_because === "cancelled" ? "Stopped early" : "");
  const columns = [
    textColumn(
      "Method",
      (cell) => METHODS[cell.method],
      (cell) => linkTo(cell.job_id, cell.method),
    ),
    figure("Lanes lost", LIMIT.of, lanes),
    figure("Budget", BUDGET.of, money),
    figure("Plan cost", (cell) => (cell.budget === null ? null : cell.plan_cost), money),
    figure("Worst case found", (cell) => cell.vehicle_hours, hours),
    figure("Saving found", (cell) => cell.saving, percent),
    figure("Hours saved per further $1M", (cell) => cell.vehicle_hours_saved_per_million, hours),
    figure("Proved ceiling", (cell) => cell.bounds?.worst_case_at_most, ceiling),
    figure("Proved floor", (cell) => cell.bounds?.best_plan_at_least, floor),
    cells.some(remark) && textColumn("Note", remark),
  ];
  return dataTable({ label: "Cells", rows: cells, columns: columns.filter(Boolean) }).node;
}

export function finishedSweep(study, result, signal) {
  const savings = Object.entries(result.average_savings ?? {}).filter(([method]) => method in DESIGN_METHODS);
  const said = savings.map(([method, saving], at) => [
    at > 0 && ", ",
    el("b", percent(saving)),
    savings.length > 1 && ` (${METHODS[method].toLowerCase()})`,
  ]);
  return el(
    "div.page.stack",
    el("div.page-head", jobHeader(study.job), el("div.stack", jobActions(study.job))),
    savings.length > 0 && el("p.lead", "On average the plans cut the worst case found by ", said, "."),
    el(
      "div.columns",
      sweepChart("What each further dollar buys", result.cells, BUDGET, LIMIT, signal),
      sweepChart("As more lanes are lost", result.cells, LIMIT, BUDGET, signal),
    ),
    el("section.card.flush", cellsTable(result.cells)),
    el("p.hint", "Figures are vehicle-hours. Each method links to its own job, with its map."),
    warnings(result.warnings),
    el("div.card.stack", inputsSection(study, result), networkNote(study.roads)),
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
      numberColumn("Lanes lost", (job) => job.parameters.disruption_limit, lanes),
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
