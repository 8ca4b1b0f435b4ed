// Street names along their streets, the largest roads first, wherever there is room.

import { along, length } from "./lines.js";

const MOST_TRIED = 240;
const LONGEST_NAME = 30;
const LEAST_LINK_PIXELS = 5;
// One name is not repeated within a square of this size.
const REPEAT_PIXELS = 700;
const [HEIGHT, MARGIN, OFF_THE_LINE] = [11, 14, 8];

/** For each name in each square of the view, its longest link there, and how much road bears the name. */
function streetsIn(links) {
  const streets = new Map();
  for (const { line, link } of links) {
    const pixels = link.name && !link.fixed ? length(line) : 0;
    if (pixels < LEAST_LINK_PIXELS) continue;
    const key = [link.name, ...line[0].map((at) => Math.floor(at / REPEAT_PIXELS))].join("\0");
    if (!streets.has(key)) streets.set(key, { name: link.name, longest: 0, pixels: 0, weight: 0 });
    const street = streets.get(key);
    street.pixels += pixels;
    street.weight += pixels * link.lanes * link.lane_capacity;
    if (pixels > street.longest) Object.assign(street, { longest: pixels, line });
  }
  return [...streets.values()].sort((a, b) => b.weight - a.weight);
}

/** `taken` are the boxes that are already in use, and gains those of the names. */
export function paintStreetNames(context, { links }, taken, ground) {
  Object.assign(context, { font: `500 ${HEIGHT}px Inter, sans-serif`, textBaseline: "middle", lineJoin: "round" });
  Object.assign(context, { strokeStyle: ground, lineWidth: 3, fillStyle: "#3f4c59" });
  for (const { name, line, pixels } of streetsIn(links).slice(0, MOST_TRIED)) {
    const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
    const [{ x, y, dx, dy }, { width }] = [along(line, 0.5), context.measureText(text)];
    const [across, down] = [dx, dy].map((part) => (Math.abs(part) * width) / 2 + MARGIN);
    const box = [x - across, y - down, x + across, y + down];
    const isFree = !taken.some((other) =>
      box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3]
    );
    if (pixels < width || !isFree) continue;
    taken.push(box);
    context.save();
    context.translate(x, y);
    context.rotate(dx < 0 ? Math.atan2(-dy, -dx) : Math.atan2(dy, dx));
    context.strokeText(text, -width / 2, -OFF_THE_LINE);
    context.fillText(text, -width / 2, -OFF_THE_LINE);
    context.restore();
  }
}
