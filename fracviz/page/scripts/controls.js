// Every `[data-param]` shows one value of the state, and sets it.

import {set, value, watch} from "fracviz/page/connection.js"
import {all, assign, one} from "fracviz/page/dom.js"

export function bindControls() {
  watch(showValues)
  for (const field of all("[data-param]")) {
    const choose = (text) => set({[field.dataset.param]: text})
    field.addEventListener("input", ({target}) => {
      if (target.type == "range") choose(target.value)
      if (target.type == "text") target.dataset.typing = ""
    })
    field.addEventListener("change", ({target}) => {
      if (target.type == "checkbox") choose(target.checked ? "1" : "0")
      else if (target.type == "select-one") choose(target.value)
    })
    for (const button of all("button", field)) button.onclick = () => choose(button.value)
    const box = one("[type=text]", field)
    if (!box) continue
    const submit = () => {
      if (!("typing" in box.dataset)) return
      delete box.dataset.typing
      choose(box.value)
    }
    box.onblur = submit
    box.addEventListener("keydown", ({key}) => key == "Enter" && submit())
  }
  // On a phone only the last rows, the sliders, stick to the top of the screen.
  const main = one(".main-controls")
  new ResizeObserver(() => main.style.setProperty("--height", `${main.offsetHeight}px`)).observe(main)
  for (const fold of all(".fold")) {
    one("summary", fold).onclick = () => fold.open || requestAnimationFrame(() => revealFold(fold))
  }
  for (const chip of all("[data-f]")) chip.onclick = () => set({f: chip.dataset.f})
}

function revealFold(fold) {
  const folds = fold.parentElement
  folds.scrollTop += fold.getBoundingClientRect().top - folds.getBoundingClientRect().top
}

function showValues(names) {
  for (const name of new Set(names)) {
    for (const field of all(`[data-param="${name}"]`)) showField(field, value(name) || (field.dataset.unset ?? ""))
  }
  if (names.includes("f")) {
    for (const chip of all("[data-f]")) chip.ariaPressed = chip.dataset.f == value("f")
  }
}

function showField(field, text) {
  for (const input of all("input, select", field)) {
    if (input.type == "checkbox") input.checked = text == "1"
    else if (!("typing" in input.dataset || input.ariaInvalid)) assign(input, {value: text})
    if (input.type == "range") {
      const share = (input.value - input.min) / (input.max - input.min) || 0
      input.style.setProperty("--share", share)
    }
  }
  for (const button of all("button", field)) button.ariaPressed = button.value == text
}

// A refused number snaps back. A refused formula stays in its box, marked, to be mended.
export function markRefused(names, refused) {
  for (const name of names) {
    for (const box of all(`.text[data-param="${name}"] input`)) box.ariaInvalid = refused || null
  }
}

export function showRanges(ranges) {
  for (const [name, [min, max]] of Object.entries(ranges)) {
    for (const slider of all(`[data-param="${name}"] [type=range]`)) Object.assign(slider, {min, max})
  }
  showValues(Object.keys(ranges))
}

// A view may give its sliders their ranges, and the value that stands while none is chosen.
export function showSliders(card, sliders) {
  for (const [name, {min, max, step, value: unset}] of Object.entries(sliders)) {
    for (const field of all(`[data-param="${name}"]`, card)) {
      Object.assign(one("[type=range]", field), {min, max, step})
      field.dataset.unset = unset ?? ""
    }
  }
  showValues(Object.keys(sliders))
}

export function showIdle(names) {
  for (const field of all("[data-param]")) {
    const idle = names.includes(field.dataset.param)
    field.classList.toggle("idle", idle)
    const disabled = idle || field.classList.contains("fixed")
    field.ariaDisabled = disabled || null
    for (const input of all("input, select, button", field)) input.disabled = disabled
  }
}
