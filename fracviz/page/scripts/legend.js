// Legends, with keys that look like the glyphs of `fracviz.charts`.

import {element} from "fracviz/page/dom.js"
import {rich} from "fracviz/page/typeset.js"

const SHAPES = {
  circle: "M7.5 6a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
  square: "M7.8 2.8h6.4v6.4H7.8z",
  triangle: "M11 2l4 7H7z",
  inverted_triangle: "M11 10l4-7H7z",
  diamond: "M11 1.5L14 6l-3 4.5L8 6z",
  x: "M8 3l6 6M14 3l-6 6",
}

export function legendEntry({label, kind, colour, shape, ramp, ends}) {
  if (ramp) {
    const bar = element("span", {class: "ramp", style: `background: linear-gradient(90deg, ${ramp})`})
    return element("li", {}, element("span", {}, ...rich(`${label}:`)), ends[0], bar, ends[1])
  }
  const stroke = (d, more) => element("path", {d, stroke: colour, "stroke-width": 2, fill: "none", ...more})
  const line = stroke("M1 6h20")
  const point = stroke(SHAPES[shape], {fill: colour, "stroke-width": 1.3})
  const parts = {
    line: [line],
    dashed: [stroke("M1 6h20", {"stroke-dasharray": "5 3", "stroke-width": 1.5})],
    step: [stroke("M1 9h10V3h10")],
    points: [point],
    curve: [line, point],
    band: [stroke("M1 6h20", {"stroke-width": 11, opacity: 0.2})],
    marker: [stroke("M11 0v12", {"stroke-dasharray": "2 2", "stroke-width": 1.5})],
  }[kind]
  return element("li", {}, element("svg", {viewBox: "0 0 22 12"}, ...parts), element("span", {}, ...rich(label)))
}
