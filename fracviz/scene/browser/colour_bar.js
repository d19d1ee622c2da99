// The colour bar: at the right of a wide view, and below a tall one.

import { polyline, svg, textWidth } from "fracviz/scene/svg.js";
import { decades, offsetTitle, ticks } from "fracviz/scene/ticks.js";

// The room that the bar takes at the right and at the bottom. One of them is zero.
export function barRoom([width, height], em) {
  return height > 0.72 * width ? [0, 3.7 * em] : [5 * em, 0];
}

export function gradientStops(colours) {
  return Array.from({ length: 18 }, (_, i) =>
    svg("stop", { offset: i / 17, "stop-color": colours[15 * i] }),
  );
}

// An arrowhead at an end of the bar says that the values go past it.
export function drawColourBar(frame, colours, [width, height], level, em) {
  const thick = 0.85 * em;
  const lengthBeside = (words) => {
    const room = level ? width - textWidth(words, em) - 5 * em : height - 5 * em;
    return Math.max(em, Math.min(room, (level ? 26 : 20) * em));
  };
  const count = Math.min(8, lengthBeside(frame.quantity) / ((level ? 3.6 : 2) * em));
  const { marks, offset = 0 } = (frame.log ? decades : ticks)(...frame.limits, count);
  const name = offsetTitle(frame.quantity, offset);
  const [titleWidth, length] = [textWidth(name, em), lengthBeside(name)];
  // The bar runs along its own x axis, from its low end, with its ticks at positive y.
  const [x, y] = level
    ? [(width - length + titleWidth) / 2, height - 2.7 * em]
    : [width - 4.5 * em, (height + length) / 2 + 0.4 * em];
  const place = (along, across) => (level ? [x + along, y + across] : [x + across, y - along]);
  const text = (kind, [x, y], words) => ["text", { class: kind, x: x.toFixed(1), y: y.toFixed(1) }, words];
  const arrow = (along, direction, shown, fill) => {
    const corners = [place(along, 0), place(along + direction * 0.7 * em, thick / 2), place(along, thick)];
    return ["path", { class: "beyond", d: shown ? polyline(corners) : "", fill }];
  };

  const dashes = marks.map(({ at }) => polyline([0, 0.3 * em].map((out) => place(at * length, thick + out))));
  const title = level
    ? place(-titleWidth / 2 - 1.3 * em, thick / 2)
    : [Math.min(x + thick / 2, width - titleWidth / 2 - 0.4 * em), y - length - 1.5 * em];
  const transform = `translate(${x} ${y}) rotate(${level ? 0 : -90})`;
  return [
    ["rect", { class: "bar", transform, width: length, height: thick, fill: "url(#ramp)" }],
    arrow(0, -1, frame.beyond[0], colours[0]),
    arrow(length, 1, frame.beyond[1], colours.at(-1)),
    ["path", { class: "axis", d: dashes.join("") }],
    text("title", title, name),
    ...marks.map((mark) =>
      text(level ? "tick" : "tick start", place(mark.at * length, thick + (level ? 1 : 0.5) * em), mark.text),
    ),
  ];
}
