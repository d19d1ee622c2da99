// The polygon editor. It shows the unit square, or a square round a polygon that lies beyond it.

import {isConnected, set, value, watch} from "fracviz/page/connection.js"
import {element, one} from "fracviz/page/dom.js"
import {showNotice} from "fracviz/page/frame.js"

const EDITOR_MARGIN = 6 // of the 100 units that the drawing is wide
const editor = {vertices: [], drawing: false, dragged: null, corner: [0, 0], side: 1}

export function bindPolygon() {
  watch((names) => {
    if (names.includes("polygon") || names.includes("domain")) showPolygon(names.includes("domain"))
  })
  const canvas = one("#polygon svg")
  one("#polygon button").onclick = () => {
    if (editor.drawing) return finishDrawing()
    Object.assign(editor, {vertices: [], drawing: true, corner: [0, 0], side: 1})
    drawPolygon()
  }
  one("#polygon").addEventListener("keydown", ({key}) => key == "Escape" && editor.drawing && finishDrawing())
  canvas.onpointerdown = (event) => {
    const {vertex, edge} = event.target.dataset
    if (editor.drawing && vertex == "0") return finishDrawing()
    if (editor.drawing) {
      if (vertex == null) addVertex(editor.vertices.length, pointerPlace(event))
    } else if (vertex != null) {
      editor.dragged = Number(vertex)
    } else if (edge != null && addVertex(Number(edge) + 1, pointerPlace(event))) {
      editor.dragged = Number(edge) + 1
    }
  }
  addEventListener("pointermove", (event) => {
    if (editor.dragged == null) return
    const place = pointerPlace(event)
    if (`${place}` == `${editor.vertices[editor.dragged]}`) return
    editor.vertices[editor.dragged] = place
    drawPolygon()
  })
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => {
      if (editor.dragged == null) return
      editor.dragged = null
      usePolygon()
    })
  }
  canvas.ondblclick = ({target}) => removeVertex(target.dataset.vertex)
  canvas.onkeydown = (event) => {
    const {vertex} = event.target.dataset
    const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}[event.key]
    if (["Delete", "Backspace"].includes(event.key)) removeVertex(vertex)
    if (event.key == "Enter" && vertex != null && !editor.drawing) splitSide(Number(vertex))
    if (!step || editor.drawing) return
    event.preventDefault()
    editor.vertices[vertex] = editor.vertices[vertex].map((x, axis) => snap(x + (step[axis] * editor.side) / 50))
    usePolygon()
  }
}

const snap = (x) => Number(((Math.round((100 * x) / editor.side) * editor.side) / 100).toPrecision(10))

function pointerPlace({clientX, clientY}) {
  const {x, y} = new DOMPoint(clientX, clientY).matrixTransform(one("#polygon svg").getScreenCTM().inverse())
  return [x, 100 - y].map((drawn, axis) => {
    const share = (drawn - EDITOR_MARGIN) / (100 - 2 * EDITOR_MARGIN)
    return snap(editor.corner[axis] + editor.side * Math.min(Math.max(share, 0), 1))
  })
}

function addVertex(index, place) {
  const most = Number(one("#polygon").dataset.most)
  if (editor.vertices.length >= most) {
    showNotice([`A polygon may have ${most} vertices.`])
    return false
  }
  editor.vertices.splice(index, 0, place)
  drawPolygon()
  return true
}

function splitSide(index) {
  const [from, to] = [index, (index + 1) % editor.vertices.length].map((each) => editor.vertices[each])
  if (!addVertex(index + 1, from.map((x, axis) => snap((x + to[axis]) / 2)))) return
  one(`#polygon [data-vertex="${index + 1}"]`).focus()
  usePolygon()
}

function removeVertex(index) {
  if (index == null || editor.drawing || editor.vertices.length <= 3) return
  editor.vertices.splice(index, 1)
  usePolygon()
}

function finishDrawing() {
  editor.drawing = false
  if (editor.vertices.length >= 3) usePolygon()
  else showPolygon(false)
}

function usePolygon() {
  set({polygon: editor.vertices.flat().join(","), domain: "polygon"})
}

function showPolygon(domainChanged) {
  const used = value("domain") == "polygon"
  const editorElement = one("#polygon")
  if (used && domainChanged && !editorElement.classList.contains("used") && isConnected() && !value("lesson")) {
    one("#own").open = true
    one("svg", editorElement).scrollIntoView({block: "nearest"})
  }
  editorElement.classList.toggle("used", used)
  if (editor.drawing || editor.dragged != null) return
  const numbers = value("polygon").split(",").map(Number)
  const axes = [0, 1].map((axis) => numbers.filter((_, index) => index % 2 == axis))
  const inUnitSquare = numbers.every((x) => x >= 0 && x <= 1)
  editor.vertices = axes[0].map((x, index) => [x, axes[1][index]])
  editor.corner = axes.map((xs) => (inUnitSquare ? 0 : Math.min(...xs)))
  editor.side = inUnitSquare ? 1 : Math.max(...axes.map((xs) => Math.max(...xs) - Math.min(...xs))) || 1
  drawPolygon()
}

function drawPolygon() {
  const {vertices, drawing, corner, side} = editor
  const drawn = (share) => EDITOR_MARGIN + share * (100 - 2 * EDITOR_MARGIN)
  const points = vertices.map(([x, y]) => [drawn((x - corner[0]) / side), 100 - drawn((y - corner[1]) / side)])
  one("#polygon button").textContent = drawing ? "Finish" : "Draw a new one"
  one("#polygon .hint").textContent = drawing
    ? "Click to place each corner, then click the first one again."
    : "Drag a corner, or a side's midpoint to add one. Double-click a corner to remove it. Keys: arrows, Enter, Delete."
  const canvas = one("#polygon svg")
  // Drawing the same again would replace a corner between the two clicks of a double click.
  const picture = `${drawing} ${points}`
  if (canvas.dataset.picture == picture) return
  canvas.dataset.picture = picture
  const ticks = Array.from({length: 11}, (_, index) => drawn(index / 10))
  const grid = ticks.map((t) => `M${t} ${drawn(0)}V${drawn(1)}M${drawn(0)} ${t}H${drawn(1)}`).join("")
  const midpoints = (drawing ? [] : points).map(([x, y], edge) => {
    const [nextX, nextY] = points[(edge + 1) % points.length]
    return element("circle", {cx: (x + nextX) / 2, cy: (y + nextY) / 2, r: 1.5, "data-edge": edge})
  })
  const corners = points.map(([cx, cy], vertex) => {
    const label = `Corner at ${vertices[vertex].join(", ")}`
    return element("circle", {cx, cy, r: 2.4, "data-vertex": vertex, tabindex: 0, role: "button", "aria-label": label})
  })
  const focused = document.activeElement?.dataset.vertex
  const outline = element(drawing ? "polyline" : "polygon", {points: points.join(" ")})
  canvas.replaceChildren(element("path", {d: grid}), outline, ...midpoints, ...corners)
  corners[focused]?.focus({preventScroll: true})
}
