// Plane geometry on lines in screen pixels, where y points down.

/** The line moved sideways, to the right of travel, so that a road's two directions lie side by side. */
export function offset(line, pixels) {
  const last = line.length - 1;
  return line.map(([x, y], at) => {
    const [before, after] = [line[Math.max(0, at - 1)], line[Math.min(last, at + 1)]];
    const [dx, dy] = [after[0] - before[0], after[1] - before[1]];
    const scale = pixels / (Math.hypot(dx, dy) || 1);
    return [x - dy * scale, y + dx * scale];
  });
}

const span = (line, at) => Math.hypot(line[at][0] - line[at - 1][0], line[at][1] - line[at - 1][1]);

export function length(line) {
  let total = 0;
  for (let at = 1; at < line.length; at++) total += span(line, at);
  return total;
}

/** The point at a share of the way along, and the unit direction of travel there. */
export function along(line, share) {
  let [left, at] = [length(line) * share, 1];
  while (at < line.length - 1 && left > span(line, at)) left -= span(line, at++);
  const [[x, y], size] = [line[at - 1], span(line, at) || 1];
  const [dx, dy] = [(line[at][0] - x) / size, (line[at][1] - y) / size];
  return { x: x + dx * left, y: y + dy * left, dx, dy };
}

export function distanceTo(line, point) {
  let least = Infinity;
  for (let at = 1; at < line.length; at++) {
    least = Math.min(least, L.LineUtil.pointToSegmentDistance(point, L.point(line[at - 1]), L.point(line[at])));
  }
  return least;
}
