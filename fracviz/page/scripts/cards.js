// The cards and the strip: stale marks, progress, notices, captions and tables.

import {send, set, topics} from "fracviz/page/connection.js"
import {showSliders} from "fracviz/page/controls.js"
import {all, assign, element, one} from "fracviz/page/dom.js"
import {togglePresentation} from "fracviz/page/frame.js"
import {legendEntry} from "fracviz/page/legend.js"
import {showPlot} from "fracviz/page/plots.js"
import {showFigures} from "fracviz/page/subject.js"
import {rich, typesetPending} from "fracviz/page/typeset.js"

export function bindCards() {
  for (const card of all("[data-card]")) {
    for (const button of all("[data-action]", card)) {
      button.onclick = () => send({action: button.dataset.action, card: card.dataset.card})
    }
  }
  for (const card of all(".card")) {
    one(".enlarge", card).onclick = () => togglePresentation(card.dataset.view)
    if ("clickable" in card.dataset) bindTable(card)
    // The upright label is as long as the plot is high, which CSS cannot say.
    new ResizeObserver(([{target, contentRect}]) => {
      one(".upright", target).style.setProperty("--height", `${contentRect.height}px`)
    }).observe(one(".body", card))
    for (const axis of all(".axis", card)) shrinkToFit(axis)
    holdHeight(one(".caption", card))
    holdHeight(one(".legend", card))
  }
}

function bindTable(card) {
  const choose = ({target}) => {
    const cell = target.closest("th, td") ?? target.cells?.[0]
    if (cell) send({click: [cell.parentElement.rowIndex, cell.cellIndex], card: card.dataset.card})
  }
  const picture = one(".picture", card)
  picture.onclick = choose
  picture.addEventListener("keydown", (event) => event.key == "Enter" && choose(event))
}

function shrinkToFit(axis) {
  const label = axis.firstElementChild
  const observer = new ResizeObserver(() => {
    label.style.scale = Math.min(1, (axis.offsetWidth + 12) / label.offsetWidth)
  })
  for (const part of [axis, label]) observer.observe(part)
}

// Text that once needed another line keeps it, so that the picture does not jump to and fro.
function holdHeight(text) {
  let width = 0
  new ResizeObserver(([{contentRect: box}]) => {
    if (!box.width) return
    const height = box.width == width ? `${box.height}px` : ""
    width = box.width
    requestAnimationFrame(() => assign(text.style, {minHeight: height}))
  }).observe(text)
}

export function showCards(fresh) {
  const failureChanged = fresh.summary?.trouble
  for (const card of all("[data-card]")) {
    const status = topics[card.dataset.card]
    const news = fresh[card.dataset.card]
    if (!status || !(news || failureChanged)) continue
    if (news) showOptions(card, news)
    if (card.matches(".control-bar")) continue
    showStatus(card, status)
    if (card.dataset.card == "summary") showSummary(news)
    else showCard(card, status, news ?? {})
  }
}

function showStatus(card, {stale, busy, fraction, ahead, cancelled, trouble}) {
  card.toggleAttribute("data-stale", stale)
  card.toggleAttribute("data-busy", busy)
  card.toggleAttribute("data-measured", fraction != null)
  if (fraction != null) one(".progress", card).style.setProperty("--share", fraction)
  let text = ""
  if (cancelled) text = "Cancelled"
  else if (ahead) text = `Queued behind ${ahead} large ${ahead == 1 ? "job" : "jobs"}`
  else if (busy) text = fraction == null ? "Computing" : `Computing, ${Math.round(100 * fraction)}%`
  else if (trouble.kind == "error") text = "Out of date"
  card.toggleAttribute("data-status", Boolean(text))
  if (!text) return
  assign(one(".status span", card), {textContent: text})
  const button = one(".status button", card)
  assign(button, {textContent: busy ? "Cancel" : "Resume", hidden: !busy && !cancelled})
  assign(button.dataset, {action: busy ? "cancel" : "resume"})
}

function showCard(card, {trouble}, news) {
  // What stops every view is said once, for the page.
  const own = trouble.text && trouble.text != topics.summary?.trouble.text
  const message = one(".trouble", card)
  assign(message, {hidden: !own})
  assign(card.dataset, {trouble: trouble.kind ?? ""})
  if (own) message.replaceChildren(...troubleText(trouble), element("span", {class: "offers"}, ...offers(trouble)))
  if (news.caption || news.stale === false) card.removeAttribute("data-empty")
  if ("caption" in news) one(".caption", card).replaceChildren(...rich(news.caption))
  if (news.legend) one(".legend", card).replaceChildren(...news.legend.map(legendEntry))
  if (news.axes) all(".axis > span", card).forEach((axis, index) => axis.replaceChildren(...rich(news.axes[index])))
  if ("plot" in news) showPlot(card, news.plot)
  if (news.table) showTable(card, news.table)
}

function showOptions(card, news) {
  if (news.sliders) showSliders(card, news.sliders)
  if (news.unused) {
    const pressed = one("[data-action]:focus", card)
    for (const option of all(".options > *, header > .button", card)) {
      option.hidden = news.unused.includes(option.dataset.param ?? option.dataset.action)
    }
    typesetPending()
    // A button that gives way to another, as Play does to Stop, hands the keyboard on.
    if (pressed?.hidden) {
      [pressed.nextElementSibling, pressed.previousElementSibling].find((other) => other?.hidden === false)?.focus()
    }
  }
}

// An error may quote users' text, so it is not typeset.
const troubleText = ({kind, text = ""}) => (kind == "error" ? [text] : rich(text))

const offers = (trouble) =>
  (trouble.offers ?? []).map(({label, set: values}) =>
    Object.assign(element("button", {}, element("span", {}, ...rich(label))), {onclick: () => set(values)}))

function showTable(card, [headings, ...rows]) {
  // Cells may hold users' text, so only the headings are typeset.
  const reach = "clickable" in card.dataset ? {tabindex: 0} : {}
  const head = element("tr", {}, ...headings.map((text) => element("th", reach, ...rich(text))))
  const body = rows.map((cells) => element("tr", reach, ...cells.map((text) => element("td", {}, text))))
  const table = element("table", {}, head, ...body)
  const picture = one(".picture", card)
  const scroller = {class: "table", tabindex: 0, role: "group", "aria-label": "Table"}
  const holder = one(".table", picture) ?? picture.appendChild(element("div", scroller))
  const focused = all("[tabindex]", holder).indexOf(document.activeElement)
  holder.replaceChildren(table)
  all("[tabindex]", holder)[focused]?.focus()
}

function showSummary({figures, notes, trouble}) {
  if (figures) showFigures(figures, topics.page.subject)
  if (notes) {
    one("#notes").hidden = !notes.length
    one("#question").hidden = notes.length > 0
    one("#notes span").textContent = (notes.length > 1 ? `${notes.length} notes: ` : "") + notes.join(" ")
    one("#notes div").replaceChildren(...notes.map((note) => element("p", {}, note)))
  }
  if (trouble) {
    one("#failure").hidden = !trouble.text
    one("#failure div").replaceChildren(...troubleText(trouble))
    one("#failure .offers").replaceChildren(...offers(trouble))
  }
}
