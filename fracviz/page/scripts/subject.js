// A tab may pose a problem of its own, with other controls, figures and files.

import {all, assign, one} from "fracviz/page/dom.js"
import {typesetPending} from "fracviz/page/typeset.js"

export function showSubject({subject, controls: {main, shared}}) {
  for (const part of all("[data-subject]")) part.hidden = part.dataset.subject !== subject
  for (const field of all(".main-controls > [data-param]")) field.hidden = !main.includes(field.dataset.param)
  for (const fold of all(".fold:not([data-subject])")) {
    const parts = all(":scope > div > *", fold)
    let name = ""
    for (const part of parts) {
      // Presets, and the conditions by part, belong to the control above them.
      name = part.dataset.param ?? (part.matches("#polygon, #upload") ? part.id : name)
      part.classList.toggle("foreign", Boolean(shared) && !shared.includes(name))
    }
    fold.hidden = parts.every((part) => part.matches(".foreign"))
  }
}

export function showPlaceholders(placeholders) {
  for (const box of all(".sidebar [data-param] [type=text]")) {
    box.dataset.placeholder ??= box.placeholder
    assign(box, {placeholder: placeholders[box.closest("[data-param]").dataset.param] ?? box.dataset.placeholder})
  }
}

export function showFigures(figures, subject) {
  const coming = !Object.keys(figures).length
  for (const cell of all("[data-figure]", one(`.strip [data-subject="${subject}"]`))) {
    const text = figures[cell.dataset.figure] ?? (coming && !cell.parentElement.hidden ? "–" : "")
    assign(cell, {textContent: text})
    if (cell.parentElement.hidden === !text) continue
    cell.parentElement.hidden = !text
    typesetPending()
  }
}
