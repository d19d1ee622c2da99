// Click for a value. A probe is a place in a triangle, so it follows the values as they change.

import { projectAll } from "fracviz/scene/camera.js";
import { textWidth } from "fracviz/scene/svg.js";
import { formatNumber } from "fracviz/scene/ticks.js";

// The nearest place under the pixel (x, y), or null.
export function pick({ positions, cells }, rows, x, y) {
  const screen = projectAll(positions, rows);
  let best = null;
  for (let t = 0; t < cells.length; t += 3) {
    const corners = [cells[t], cells[t + 1], cells[t + 2]];
    const [a, b, c] = corners.map((i) => [screen[3 * i] - x, screen[3 * i + 1] - y]);
    const areas = [[b, c], [c, a], [a, b]].map(([p, q]) => p[0] * q[1] - p[1] * q[0]);
    const weights = areas.map((area) => area / (areas[0] + areas[1] + areas[2]));
    if (!weights.every((weight) => weight >= -1e-6 && weight <= 1 + 1e-6)) continue;
    const near = interpolate({ corners, weights }, screen, 3, 2);
    if (!best || near > best.near) best = { corners, weights, near };
  }
  return best;
}

function interpolate({ corners, weights }, array, stride = 1, offset = 0) {
  return corners.reduce((sum, corner, i) => sum + weights[i] * array[stride * corner + offset], 0);
}

// The domain's own coordinates, to four digits of its width: three in a solid, otherwise two.
export function probeCoordinates(probe, { points, ranges }) {
  return ranges.map(([low, high], axis) => {
    const step = 10 ** Math.floor(Math.log10(high - low) - 3);
    const coordinate = low + (high - low) * interpolate(probe, points, 3, axis);
    return Number((Math.round(coordinate / step) * step).toPrecision(13));
  });
}

export function drawProbe(probe, geometry, frame, positions, projection, width, em) {
  const [x, y] = projection.project([0, 1, 2].map((axis) => interpolate(probe, positions, 3, axis)));
  const place = probeCoordinates(probe, geometry).map((coordinate) => formatNumber(coordinate, 13));
  const value = formatNumber(interpolate(probe, frame.values));
  const text = `${frame.quantity} ≈ ${value} at (${place.join(", ")})`;
  const half = textWidth(text, em) / 2 + 0.3 * em;
  const middle = Math.max(half, Math.min(width - half, x));
  const level = y > 3 * em ? y - 1.7 * em : y + 1.7 * em;
  return [
    ["circle", { class: "marker", cx: x, cy: y, r: 0.3 * em }],
    ["rect", { class: "bubble", x: middle - half, y: level - 0.9 * em, width: 2 * half, height: 1.8 * em, rx: 5 }],
    ["text", { class: "reading", x: middle, y: level }, text],
  ];
}

// The values at given coordinates of a plane picture. A spot that is off the picture is left out.
export function drawSpots(spots, geometry, frame, positions, projection, em) {
  const mesh = { positions: geometry.points, cells: geometry.triangles };
  const fromAbove = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];
  return spots.filter((spot) => spot.length === 2 && geometry.ranges.length === 2).flatMap((spot) => {
    const found = pick(mesh, fromAbove, ...geometry.ranges.map(([low, high], axis) => (spot[axis] - low) / (high - low)));
    if (!found) return [];
    const [x, y] = projection.project([0, 1, 2].map((axis) => interpolate(found, positions, 3, axis)));
    const text = formatNumber(interpolate(found, frame.values), 2);
    const half = textWidth(text, em) / 2 + 0.45 * em;
    const level = y - 1.4 * em;
    return [
      ["circle", { class: "spot-dot", cx: x, cy: y, r: 0.24 * em }],
      ["rect", { class: "bubble", x: x - half, y: level - 0.75 * em, width: 2 * half, height: 1.5 * em, rx: 5 }],
      ["text", { class: "spot", x, y: level }, text],
    ];
  });
}
