// What a surface in space has in place of a box of axes.

import { dot } from "fracviz/scene/camera.js";
import { polyline } from "fracviz/scene/svg.js";

// Three short arms in the lower left corner of a pane, which show where the axes point.
export function drawCompass({ rows }, { size, axes }, [, height], em) {
  const origin = [2.4 * em, height - 2.2 * em];
  const scale = Math.hypot(...size.map((side, axis) => rows[0][axis] / side));
  const at = (axis, length) => origin.map((start, row) => start + (length * em * rows[row][axis]) / size[axis] / scale);
  return {
    behind: [["path", { class: "axis", d: axes.map((_, axis) => polyline([origin, at(axis, 1.1)])).join("") }]],
    labels: axes.map((title, axis) => {
      const [x, y] = at(axis, 1.8);
      return ["text", { class: "tick", x: x.toFixed(1), y: y.toFixed(1) }, title];
    }),
    taken: [],
  };
}

// The marks that face the camera. A mark is a place, and on a closed surface its outward normal.
export function facing(marks, { toward }) {
  return marks.filter((mark) => mark.length < 6 || dot(mark.slice(3), toward) >= 0);
}
