// The box behind the picture: its far walls with a grid, and ticks and titles on its outline.

import { polyline, textWidth } from "fracviz/scene/svg.js";
import { offsetTitle, ticks } from "fracviz/scene/ticks.js";

const AXES = [0, 1, 2];

// The point with coordinate `along` on `axis`, and `next` and `last` on the two that follow it.
function boxPoint(axis, along, next, last) {
  const point = [];
  [along, next, last].forEach((coordinate, i) => (point[(axis + i) % 3] = coordinate));
  return point;
}

// Of the four edges along `axis`, the one on the lower or left outline, with its outward normal.
function outlineEdge(axis, { rows, project }) {
  const length = Math.hypot(rows[0][axis], rows[1][axis]);
  let normal = [-rows[1][axis] / length, rows[0][axis] / length];
  if (Math.abs(normal[1]) < 1e-6 ? normal[0] > 0 : normal[1] < 0) normal = normal.map((n) => -n);
  const edges = [[0, 0], [0, 1], [1, 0], [1, 1]].map(
    (place) => (along) => project(boxPoint(axis, along, ...place)),
  );
  const reach = (edge) => edge(0)[0] * normal[0] + edge(0)[1] * normal[1];
  const at = edges.reduce((best, edge) => (reach(edge) > reach(best) + 1e-6 ? edge : best));
  return { at, normal, length };
}

// Whether two boxes meet, each given as [x, y, half width, half height].
export function overlap(a, b) {
  return Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];
}

// `ranges` and `titles` have one entry for each axis. Gives the items of two SVG groups, and the
// boxes that the text takes. A tick's label gives way to the titles and to the ticks before it.
export function drawAxes(projection, ranges, titles, em) {
  const far = projection.toward.map((component) => (component > 0 ? 0 : 1));
  const path = (axis, ...points) =>
    polyline(points.map((point) => projection.project(boxPoint(axis, ...point))));
  const walls = AXES.map((axis) =>
    path(axis, ...[[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]].map((place) => [far[axis], ...place])),
  );
  let grid = "";
  let lines = "";
  const labels = [];
  const taken = [];
  const numbers = [];

  for (const axis of AXES) {
    const { at, normal, length } = outlineEdge(axis, projection);
    if (!(length > 0.1 * em)) continue;
    const beyond = ([x, y], gap) => [x + gap * normal[0], y + gap * normal[1]];
    const thickness = (text) => Math.abs(normal[0]) * textWidth(text, em) + Math.abs(normal[1]) * em;
    const label = (kind, text, anchor, gap) => {
      const [x, y] = beyond(anchor, gap + thickness(text) / 2);
      const item = ["text", { class: kind, x: x.toFixed(1), y: y.toFixed(1) }, text];
      const half = textWidth(text, em) / 2;
      if (kind === "tick") numbers.push([item, [x, y, half + 0.2 * em, 0.6 * em]]);
      else {
        taken.push([x, y, half, 0.7 * em]);
        labels.push(item);
      }
    };

    const spacing = em * (1.7 + 1.3 * Math.abs(normal[1]));
    const { marks, offset } = ticks(...ranges[axis], Math.min(6, Math.max(2, length / spacing)));
    const [next, last] = [far[(axis + 1) % 3], far[(axis + 2) % 3]];
    lines += polyline([at(0), at(1)]);
    for (const mark of marks) {
      grid += path(axis, [mark.at, 1 - next, last], [mark.at, next, last], [mark.at, next, 1 - last]);
      lines += polyline([at(mark.at), beyond(at(mark.at), 0.3 * em)]);
      label("tick", mark.text, at(mark.at), 0.45 * em);
    }
    const gap = 1.15 * em + Math.max(...marks.map((mark) => thickness(mark.text)), em);
    const title = offsetTitle(titles[axis], offset);
    if (Math.abs(normal[1]) < 0.1 && title.length > 3) {
      const [x, y] = beyond(at(0.5), gap + em / 2);
      taken.push([x, y, 0.6 * em, textWidth(title, em) / 2]);
      labels.push(["text", { class: "title upright", transform: `translate(${x} ${y}) rotate(-90)` }, title]);
    } else label("title", title, at(0.5), gap);
  }
  for (const [item, box] of numbers) {
    if (taken.some((other) => overlap(box, other))) continue;
    taken.push(box);
    labels.push(item);
  }
  return {
    behind: [
      ...walls.map((d) => ["path", { class: "wall", d }]),
      ["path", { class: "grid", d: grid }],
      ["path", { class: "axis", d: lines }],
    ],
    labels,
    taken,
  };
}
