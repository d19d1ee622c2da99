// The files of this folder are joined into one scope, in the order of their names. So they only
// declare things, and `begin` runs last.

const html = document.documentElement
const one = (selector, within = document) => within.querySelector(selector)
const all = (selector, within = document) => [...within.querySelectorAll(selector)]

// Strings become text nodes, never markup.
function element(tag, attributes = {}, ...children) {
  const inSvg = ["svg", "path", "polygon", "polyline", "circle", "text"].includes(tag)
  const made = inSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value)
  made.append(...children)
  return made
}

// Writing a value that is already there would still cost a layout.
function assign(target, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (target[name] !== value) target[name] = value
  }
}

function begin(news, plots) {
  specimens = plots
  bindControls()
  bindFrame()
  bindCards()
  bindFiles()
  bindPolygon()
  bindGuide()
  receive(news)
  return {connect, set, startTypesetting}
}
