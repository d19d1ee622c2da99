// The boundary conditions, which the state holds as one text such as "neumann;left=dirichlet".

import {set, topics, value, watch} from "fracviz/page/connection.js"
import {all, element, one} from "fracviz/page/dom.js"
import {beginEntry} from "fracviz/page/history.js"

const WHOLE = '[data-param="bc"] button'

export function bindParts() {
  for (const button of all(WHOLE)) button.onclick = () => write(button.value, read().parts)
  one("#parts button").onclick = () => {
    if (value("tab") !== "solution") beginEntry()
    set({tab: "solution", focus: "", tags: "1"})
  }
  watch((names) => names.includes("bc") && showChoices())
}

// `tags` and `names` are the user's own text. A tag comes with whether it is on the boundary.
export function showParts() {
  const {tags = [], names = []} = topics.page
  one("#parts .hint").hidden = tags.length > 0
  one("#parts .tags").replaceChildren(...tags.map(([tag, outer]) => choice(tag, outer)))
  one("#names").hidden = !names.length
  one("#names code").textContent = names.join(", ")
  showChoices()
}

function choice(tag, outer) {
  // Inside the domain, a Neumann condition is the same as none.
  const kinds = all(WHOLE).filter((button) => outer || button.value !== "neumann")
  const list = element(
    "select",
    {"data-tag": tag},
    element("option", {value: ""}, outer ? "As above" : "None (inside)"),
    ...kinds.map((button) => element("option", {value: button.value}, button.textContent)),
  )
  list.onchange = () => {
    const {rest, parts} = read()
    parts.delete(tag) // the latest choice wins where tags overlap
    write(rest, list.value ? parts.set(tag, list.value) : parts)
  }
  return element("label", {}, element("span", {}, tag), list)
}

function showChoices() {
  const {rest, parts} = read()
  for (const button of all(WHOLE)) button.ariaPressed = button.value === rest
  for (const list of all("#parts select")) list.value = parts.get(list.dataset.tag) ?? ""
  one("#parts .count").textContent = parts.size ? ` (${parts.size} set)` : ""
}

function read() {
  let rest = "dirichlet"
  const parts = new Map()
  for (const piece of (value("bc") ?? "").split(/[;,](?![^(]*\))/).filter((each) => each.trim())) {
    const at = piece.lastIndexOf("=")
    const kind = piece.slice(at + 1).trim().toLowerCase()
    if (at < 0) rest = kind
    else parts.set(piece.slice(0, at).trim(), kind)
  }
  return {rest, parts}
}

function write(rest, parts) {
  set({bc: [rest, ...[...parts].map(([tag, kind]) => `${tag}=${kind}`)].join(";")})
}
