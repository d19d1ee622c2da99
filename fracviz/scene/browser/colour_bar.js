// The colour bar, at the right of the view.

import { polyline, svg, textWidth } from "./svg.js";
import { ticks } from "./ticks.js";

export const BAR_EMS = 5;

export function gradientStops(colours) {
  return Array.from({ length: 18 }, (_, i) =>
    svg("stop", { offset: i / 17, "stop-color": colours[15 * i] }),
  );
}

// An arrowhead at an end of the bar says that the values go past it.
export function drawColourBar(frame, colours, [width, height], em) {
  const length = Math.max(em, Math.min(height - 5 * em, 20 * em));
  const [x, top, thick] = [width - (BAR_EMS - 0.5) * em, (height - length) / 2 + 0.4 * em, 0.85 * em];
  const bottom = top + length;
  const arrow = (y, direction, shown, fill) => {
    const corners = [[x, y], [x + thick / 2, y + direction * 0.7 * em], [x + thick, y]];
    return ["path", { class: "beyond", d: shown ? polyline(corners) : "", fill }];
  };
  const { marks } = ticks(...frame.limits, Math.min(8, length / (2 * em)));
  const place = (mark) => bottom - mark.at * length;
  const dashes = marks.map((m) => polyline([[x + thick, place(m)], [x + thick + 0.3 * em, place(m)]]));
  const middle = Math.min(x + thick / 2, width - textWidth(frame.quantity, em) / 2 - 0.4 * em);
  return [
    ["rect", { class: "bar", x, y: top, width: thick, height: length, fill: "url(#ramp)" }],
    arrow(bottom, 1, frame.beyond[0], colours[0]),
    arrow(top, -1, frame.beyond[1], colours.at(-1)),
    ["path", { class: "axis", d: dashes.join("") }],
    ["text", { class: "title", x: middle, y: top - 1.5 * em }, frame.quantity],
    ...marks.map((mark) => [
      "text",
      { class: "tick start", x: x + thick + 0.5 * em, y: place(mark).toFixed(1) },
      mark.text,
    ]),
  ];
}
