// What stays in sight at the projector. `styles/presenting.css` folds the rest away.

import {set, value, watch} from "fracviz/page/connection.js"
import {all, html, one} from "fracviz/page/dom.js"

let unfolded = false

export function bindPresenting() {
  watch((names) => names.includes("presentation") && showFold())
  one("#unfold").onclick = () => {
    unfolded = !unfolded
    showFold()
  }
  for (const button of all("[data-turn]")) {
    button.onclick = () => {
      const cards = all(".card", button.closest(".panel"))
      const next = cards.at((cards.indexOf(button.closest(".card")) + Number(button.dataset.turn)) % cards.length)
      set({focus: next.dataset.view})
      one(`[data-turn="${button.dataset.turn}"]`, next).focus()
    }
  }
}

function showFold() {
  const presenting = value("presentation") === "1"
  unfolded &&= presenting
  html.toggleAttribute("data-folded", presenting && !unfolded)
  one("#unfold").ariaPressed = unfolded
}

// Point out the controls that a step of a lesson asks the reader to try.
export function markAsked(names) {
  for (const part of all("[data-param], [data-action]")) {
    const asked = names.includes(part.dataset.param ?? part.dataset.action)
    part.toggleAttribute("data-asked", asked)
    const fold = asked && part.closest(".fold")
    if (!fold) continue
    fold.open = true
    part.scrollIntoView({block: "nearest"})
  }
}
