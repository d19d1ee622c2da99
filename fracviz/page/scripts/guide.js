// The menu of lessons, and the panel of the one in progress.

import {send, set, topics} from "fracviz/page/connection.js"
import {all, html, one} from "fracviz/page/dom.js"
import {beginEntry} from "fracviz/page/history.js"
import {markAsked} from "fracviz/page/presenting.js"
import {rich} from "fracviz/page/typeset.js"

export function bindGuide() {
  const go = (lesson, step) => send({lesson, step})
  for (const button of all("[data-lesson]")) {
    button.onclick = () => {
      // A lesson replaces the user's settings, so the Back button must bring them back.
      beginEntry()
      go(button.dataset.lesson, 1)
    }
  }
  one("#guide-back").onclick = () => go(topics.guide.name, topics.guide.step - 1)
  one("#guide-again").onclick = () => go(topics.guide.name, topics.guide.step)
  one("#guide-close").onclick = () => set({lesson: "", step: "1"})
  one("#guide-next").onclick = () => {
    const {name, step, steps, following} = topics.guide
    if (step < steps) go(name, step + 1)
    else if (following) go(following, 1)
    else one("#guide-close").click()
  }
  // The keys that a presenter's remote control sends.
  addEventListener("keydown", (event) => {
    const button = {PageDown: "#guide-next", PageUp: "#guide-back"}[event.key]
    if (!button || !topics.guide.name || event.target.matches("[type=text]")) return
    event.preventDefault()
    one(button).click()
  })
}

export function showGuide(fresh) {
  const {name, title, step, steps, text, task, clicks, following, strayed, asked} = topics.guide
  one("#guide").hidden = !name
  html.toggleAttribute("data-guided", Boolean(name))
  html.toggleAttribute("data-cites-strip", Boolean(name) && topics.guide.strip)
  if ("name" in fresh || "step" in fresh) markAsked(name ? asked : [])
  if (!name) return
  one("#guide").toggleAttribute("data-strayed", strayed)
  if (!("name" in fresh || "step" in fresh)) return
  one("#guide h2").replaceChildren(...rich(title))
  one("#guide-place").textContent = steps > 1 ? `Step ${step} of ${steps}` : ""
  one("#guide-text").replaceChildren(...rich(text))
  one("#guide-task span").replaceChildren(...rich(task))
  one("#guide-clicks").replaceChildren(...rich(clicks))
  one("#guide-back").disabled = step == 1
  one("#guide-next").textContent = step < steps ? "Next" : following ? "Next topic" : "Finish"
  for (const scroller of [window, one("main"), one("#guide")]) scroller.scrollTo(0, 0)
}
