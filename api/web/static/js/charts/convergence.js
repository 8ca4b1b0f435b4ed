// The best figure found (solid) between the proved bounds (dashed), as a job runs.

import { ceiling, duration, floor } from "../format.js";
import { COLOURS, INK, lineChart, series } from "./line-chart.js";

/** Only the iterations at which a figure changed, and the last: the lines are steps. */
function steps(iterations, figure) {
  const points = iterations.map((one) => ({ x: one.seconds, y: one[figure] ?? null })).filter(({ y }) => y !== null);
  return points.filter(({ y }, at) => at === 0 || at === points.length - 1 || y !== points[at - 1].y);
}

export function convergenceChart(kind, signal) {
  const label = "The best figure found and the proved bounds, over time";
  const chart = lineChart({ label, xTitle: "Solving time", showX: duration, xScale: { min: 0 }, signal });
  const line = (name, data, colour, more) =>
    series(name, data, colour, { stepped: true, pointStyle: "line", pointRadius: data.length === 1 ? 5 : 0, ...more });
  return {
    node: chart.node,
    draw: (iterations) =>
      chart.draw([
        line(
          kind === "design" ? "Best plan found" : "Worst case found",
          steps(iterations, "best_vehicle_hours"),
          COLOURS[0],
        ),
        line("Proved ceiling", steps(iterations, "upper_bound"), INK, {
          borderDash: [5, 3],
          borderWidth: 1.5,
          show: ceiling,
        }),
        line("Proved floor", steps(iterations, "lower_bound"), COLOURS[2], {
          borderDash: [2, 2],
          borderWidth: 1.5,
          show: floor,
        }),
      ]),
  };
}
