// Finding, making and changing elements.

export const html = document.documentElement
export const one = (selector, within = document) => within.querySelector(selector)
export const all = (selector, within = document) => [...within.querySelectorAll(selector)]

// Strings become text nodes, never markup.
export function element(tag, attributes = {}, ...children) {
  const inSvg = ["svg", "path", "polygon", "polyline", "circle", "text"].includes(tag)
  const made = inSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value)
  made.append(...children)
  return made
}

// Writing a value that is already there would still cost a layout.
export function assign(target, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (target[name] !== value) target[name] = value
  }
}
