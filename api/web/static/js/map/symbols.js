// How links look: bands of colour and width, and marks that differ in shape as well as colour.

import { el } from "../dom.js";

const QUIET = { colour: "#b4bec8", width: 1.1 };
const [AMBER, ORANGE, RED] = ["#efb032", "#e8622c", "#a5122a"];

// The block model leaves many links exactly at capacity, give or take rounding; those are full, not overloaded.
export const TRAFFIC = {
  title: "Volume ÷ capacity",
  bands: [
    { ...QUIET, label: "under 0.5" },
    { colour: AMBER, width: 2, label: "0.5 to 1" },
    { colour: ORANGE, width: 2.8, label: "1 to 2" },
    { colour: RED, width: 3.6, label: "over 2" },
  ],
  band(state, at) {
    const load = state.load?.[at] ?? 0;
    return (load >= 0.5) + (load > 1.001) + (load > 2.001);
  },
};

export const RANKING = {
  title: "Rank when lost alone",
  bands: [
    { ...QUIET, label: "the rest" },
    { colour: AMBER, width: 2.4, label: "11 to 50" },
    { colour: RED, width: 3.6, label: "1 to 10" },
  ],
  band: (state, at) => (state.rank[at] <= 50) + (state.rank[at] <= 10),
};

const polygon = (...corners) => `M${corners.join("L")}Z`;
const CROSS = "M-2.6-2.6L2.6 2.6M2.6-2.6L-2.6 2.6";

export const MARKS = {
  lost: {
    label: "Closed, or lanes lost",
    colour: "#14212e",
    outline: polygon([-6, -6], [6, -6], [6, 6], [-6, 6]),
    sign: CROSS,
  },
  added: {
    label: "Lanes added",
    colour: "#1666cf",
    outline: "M-6.6 0a6.6 6.6 0 1 0 13.2 0a6.6 6.6 0 1 0-13.2 0",
    sign: "M-3.3 0H3.3M0-3.3V3.3",
  },
  both: {
    label: "Added and lost",
    colour: "#8031c4",
    outline: polygon([0, -9], [9, 0], [0, 9], [-9, 0]),
    sign: "M-2.6-1.4H2.6M0-4V1.2M-2.4 3.4H2.4",
  },
  hardened: {
    label: "Hardened",
    colour: "#0b7d68",
    outline: "M0-7.5L6.5-5V1Q6 6 0 8Q-6 6-6.5 1V-5Z",
    sign: "M-3 0L-.8 2.4L3-2.2",
  },
  cutOff: {
    label: "Place cut off",
    colour: RED,
    outline: polygon([0, -9], [9, 7], [-9, 7]),
    sign: "M0-3.5V1.5M0 3.2V5",
  },
};

export function markOf(state, at) {
  if (state.hardened[at]) return "hardened";
  if (state.lost[at] > 0) return state.added[at] > 0 ? "both" : "lost";
  return state.added[at] > 0 ? "added" : null;
}

export function drawMark(context, kind, x, y, scale = 1) {
  const mark = MARKS[kind];
  mark.paths ??= [new Path2D(mark.outline), new Path2D(mark.sign)];
  context.save();
  context.translate(x, y);
  context.scale(scale, scale);
  Object.assign(context, {
    fillStyle: mark.colour,
    strokeStyle: "#fff",
    lineWidth: 2.4,
    lineJoin: "round",
    lineCap: "butt",
  });
  context.stroke(mark.paths[0]);
  context.fill(mark.paths[0]);
  context.lineWidth = 1.6;
  context.stroke(mark.paths[1]);
  context.restore();
}

export function markIcon(kind) {
  const canvas = el("canvas.mark", { width: 40, height: 40, "aria-hidden": true });
  drawMark(canvas.getContext("2d"), kind, 20, 20, 2);
  return canvas;
}
