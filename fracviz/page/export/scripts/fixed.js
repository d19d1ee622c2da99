// Shows which controls of a recorded page are live, and holds those to the values that it has.

import {set, topics, value} from "fracviz/page/connection.js"
import {showIdle, showRanges} from "fracviz/page/controls.js"
import {all, element, one} from "fracviz/page/dom.js"

const STEPS = {ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1}
let axes = {}

export const numbersOf = (name) => axes[name].filter(Boolean)

export function bindFixed() {
  for (const label of all(".slider .label")) label.after(element("small", {class: "fixed-mark"}, "fixed"))
  one("#equation").after(element("p", {id: "recorded", class: "hint"}, "A recording: faded controls are fixed."))
  one("#polygon").inert = true
  // An arrow key goes to the next recorded value, which may be several of the slider's steps away.
  addEventListener("keydown", (event) => {
    const name = event.target.type === "range" && event.target.closest("[data-param]").dataset.param
    const step = STEPS[event.key]
    if (!step || !axes[name]) return
    event.preventDefault()
    const now = Number(value(name) || event.target.value)
    const beyond = numbersOf(name).filter((text) => step * (text - now) > 0)
    if (beyond.length) set({[name]: beyond.at(step > 0 ? 0 : -1)})
  })
}

export function showFixed(recording) {
  axes = recording.axes
  for (const field of all("[data-param]")) {
    const live = field.dataset.param in axes
    field.classList.toggle("fixed", !live)
    field.title = live ? "" : "Fixed in this file"
  }
  showIdle(topics.page.idle ?? [])
  for (const part of all("[data-f], #parts :is(select, button)")) part.disabled = true
  for (const button of all("[data-action]:not(.status *)")) {
    const playing = button.closest("[data-card]").dataset.view in recording.plays ? ["play", "pause"] : []
    button.disabled = ![...recording.presses, ...recording.releases, ...playing].includes(button.dataset.action)
  }
  for (const tab of all("[data-tab]")) tab.disabled = tab.dataset.tab !== value("tab")
}

export function fitSliders() {
  for (const name of Object.keys(axes)) {
    const ends = [numbersOf(name)[0], numbersOf(name).at(-1)]
    const unfit = ({min, max}) => min !== ends[0] || max !== ends[1]
    if (all(`[data-param="${name}"] [type=range]`).some(unfit)) showRanges({[name]: ends})
  }
}

// The recorded value that stands for `text`: a slider's nearest, or else the very same.
export function recordedValue(name, text) {
  if (!axes[name]) throw new RangeError(`${name} is fixed in this file. The dashboard itself can change it.`)
  if (axes[name].includes(text.trim())) return text.trim()
  const wanted = text.trim() ? Number(text.replace("−", "-").replace(",", ".")) : NaN
  const numbers = numbersOf(name)
  const distance = (each) => Math.abs(each - wanted)
  const nearest = numbers.reduce((best, each) => (distance(each) < distance(best) ? each : best))
  const slides = one(`.slider[data-param="${name}"]`)
  if (distance(nearest) === 0 || (slides && wanted >= numbers[0] && wanted <= numbers.at(-1))) return nearest
  const held = slides ? `from ${numbers[0]} to ${numbers.at(-1)}` : `= ${axes[name].map((each) => each || "(empty)").join(", ")}`
  throw new RangeError(`This file has only ${name} ${held}.`)
}
