// Chart.js, set up once for the page's line charts of vehicle-hours.

import { el } from "../dom.js";
import { hours } from "../format.js";

export const COLOURS = ["#1666cf", "#e8622c", "#0b7d68", "#8031c4", "#b98500", "#a5122a", "#2aa3c7"];
export const [INK, GREY] = ["#14212e", "#8b97a3"];
const SHAPES = ["circle", "rect", "triangle", "rectRot", "rectRounded", "star", "crossRot"];
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 });

Chart.defaults.font.family = "Inter, system-ui, sans-serif";
Chart.defaults.font.size = 11;
Chart.defaults.color = "#566472";

export function series(label, data, colour, more = {}) {
  return { label, data, borderColor: colour, backgroundColor: colour, borderWidth: 2, pointRadius: 0, ...more };
}

/** Series that differ in the shape of their points as well as in colour. */
export function markedSeries(label, data, at, more = {}) {
  return series(label, data, COLOURS[at % COLOURS.length], {
    pointRadius: 4,
    pointStyle: SHAPES[at % SHAPES.length],
    ...more,
  });
}

export function lineChart({
  label,
  xTitle,
  yTitle = "Vehicle-hours",
  showX = String,
  xScale = {},
  fromZero = false,
  signal,
}) {
  const canvas = el("canvas", { role: "img", "aria-label": label });
  const node = el("div.chart", canvas);
  const axis = (text, callback) => ({
    type: "linear",
    title: { display: true, text },
    grid: { color: "#edf0f3" },
    border: { display: false },
    ticks: { callback, maxTicksLimit: 6, maxRotation: 0 },
  });
  const chart = new Chart(canvas, {
    type: "line",
    data: { datasets: [] },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: { ...axis(xTitle, showX), ...xScale },
        y: { ...axis(yTitle, (value) => compact.format(value)), beginAtZero: fromZero, grace: "5%" },
      },
      plugins: {
        legend: {
          position: "bottom",
          align: "start",
          labels: { usePointStyle: true, boxHeight: 7, pointStyleWidth: null, padding: 12 },
        },
        tooltip: {
          callbacks: {
            title: ([point]) => showX(point.parsed.x),
            label: (point) => `${point.dataset.label}: ${(point.dataset.show ?? hours)(point.parsed.y)}`,
          },
        },
      },
    },
  });
  signal.addEventListener("abort", () => chart.destroy());
  return {
    node,
    draw(datasets) {
      if (signal.aborted) return;
      chart.data.datasets = datasets.filter((one) => one.data.length);
      chart.update();
    },
  };
}
