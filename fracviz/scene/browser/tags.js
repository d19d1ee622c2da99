// The named parts of the boundary: a line along each, and its name in the same colour.

import { overlap } from "fracviz/scene/axes.js";
import { polyline, textWidth } from "fracviz/scene/svg.js";

const HUES = 6;

// `taken` holds the boxes of the text that is there already, as [x, y, half width, half height].
// A name that would cover one moves up or down, and is left out if there is no room near by.
export function drawTags(tags, positions, { project }, taken, [width, height], em) {
  const lines = [];
  const names = [];
  tags.forEach(({ name: tag, nodes, points }, i) => {
    const hue = `hue-${i % HUES}`;
    const [starts, coordinates] = nodes ? [nodes, positions] : [{ length: points.length / 3 }, points];
    const places = Array.from(starts, (node, j) => {
      return project([0, 1, 2].map((axis) => coordinates[3 * (node ?? j) + axis]));
    });
    const [middle, level, nearness] = places.pop();
    // Lines and names show through a solid, so those in its far half say so.
    const behind = !nodes && nearness < -0.05;
    const name = behind ? `${tag} (behind)` : tag;
    let d = "";
    for (let j = 0; j < places.length; j += 2) d += polyline(places.slice(j, j + 2));
    lines[behind ? "unshift" : "push"](["path", { class: `part ${hue}`, d, opacity: behind ? 0.45 : 1 }]);

    const half = [textWidth(name, em) / 2 + 0.2 * em, 0.7 * em];
    const x = Math.max(half[0], Math.min(width - half[0], middle));
    const free = (y) =>
      y > half[1] && y < height - half[1] && !taken.some((box) => overlap(box, [x, y, ...half]));
    const y = [0, -1, 1, -2, 2, -3, 3].map((step) => level + step * 0.75 * em).find(free);
    if (y === undefined) return;
    taken.push([x, y, ...half]);
    names.push(["text", { class: `name ${hue}`, x: x.toFixed(1), y: y.toFixed(1) }, name]);
  });
  return [...lines, ...names];
}
