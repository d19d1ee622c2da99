// The tip that explains a formula's symbols, or a control, on hover, focus or tap.
// The meanings are those of `glossary.toml`, which the About dialog lists.

import {topics, value} from "fracviz/page/connection.js"
import {all, element, one} from "fracviz/page/dom.js"

const CONTROLS = "button, summary, .field, th[tabindex]"
const MARGIN = 8
let anchor = null
let described = null
let pressedAt = -Infinity

export function bindExplanations() {
  const point = (event) => show(explained(event.composedPath()[0]))
  addEventListener("pointermove", (event) => event.pointerType === "mouse" && !event.buttons && point(event))
  addEventListener("pointerdown", (event) => {
    pressedAt = event.timeStamp
    if (event.pointerType === "mouse") show(null)
    else point(event)
  })
  addEventListener("focusin", ({target, timeStamp}) => {
    // A click on a control is for using it.
    if (timeStamp - pressedAt < 700 && !target.matches(".tex")) return
    show(target.matches(".tex") ? target : target.closest(`${CONTROLS}, [data-tip]`), target)
  })
  addEventListener("focusout", ({target}) => target === described && show(null))
  addEventListener("keydown", (event) => {
    const {key} = event
    pressedAt = -Infinity
    // Escape takes the tip down before it ends a presentation.
    if (key === "Escape" && document.activeElement.matches(".tex") && !one("#tip").hidden) event.preventDefault()
    if (key === "Tab") markTabStops()
    if (key !== "Shift") show(null)
  }, {capture: true})
  addEventListener("scroll", () => (described ? place() : show(null)), {capture: true})

  let marking = null
  new MutationObserver(() => {
    if (anchor && !anchor.isConnected) show(null)
    clearTimeout(marking)
    marking = setTimeout(markTabStops, 200)
  }).observe(document.body, {childList: true, subtree: true})
}

// `text.title` is the name of an axis in a 3D view.
const explained = (target) => target.closest?.(".label, [data-tip]") ?? target.closest?.(".tex, text.title")

// Each of a part's symbols with its entry in the glossary, if it has one.
export function lookUp(part) {
  const inScene = part.matches("text")
  const spellings = inScene
    ? [[part.textContent.replace(/[₁₂₃]/, (index) => `_${index.normalize("NFKC")}`)]]
    : (part.matches(".tex") ? [part] : all(".tex", part)).flatMap((each) => JSON.parse(each.dataset.symbols))
  // A letter may mean one thing in the sidebar, and another in a tab or a view.
  const view = part.closest("[data-view]")?.dataset.view ?? (part.closest("#guide") && value("focus"))
  const places = part.closest(".sidebar") ? [topics.page.subject, "sidebar"] : [view, value("tab")]
  const entry = (symbols) => [...places, "all"]
    .flatMap((where) => symbols.map((symbol) => `${where} ${symbol}`))
    .map((key) => one(`[data-entry="${CSS.escape(key)}"]`))
    .find(Boolean)
  return spellings.map((symbols) => [symbols[0], entry(symbols)])
}

const entries = (part) => new Set(lookUp(part).map(([, entry]) => entry).filter(Boolean))

function show(part, focused = null) {
  if (part === anchor && !focused) return
  const tip = one("#tip")
  described?.removeAttribute("aria-describedby")
  anchor = part ?? null
  described = focused
  const text = (part?.closest("[data-tip]") ?? part?.querySelector("[data-tip]"))?.dataset.tip
  const rows = part ? [...entries(part)].flatMap((entry) => [...entry.cloneNode(true).children]) : []
  tip.hidden = !text && !rows.length
  if (tip.hidden) return
  tip.replaceChildren(...(rows.length ? [element("dl", {}, ...rows)] : []), ...(text ? [element("p", {}, text)] : []))
  described?.setAttribute("aria-describedby", "tip")
  place()
}

// Beside the sidebar, so as to hide no control; elsewhere below, or else above.
function place() {
  const tip = one("#tip")
  if (!anchor || tip.hidden) return
  const box = anchor.getBoundingClientRect()
  const {offsetWidth: width, offsetHeight: height} = tip
  const edge = anchor.closest(".sidebar")?.getBoundingClientRect().right
  const beside = edge > 0 && edge + width + 2 * MARGIN < innerWidth
  const below = box.bottom + height + 2 * MARGIN < innerHeight
  const left = beside ? edge + MARGIN : box.left + (box.width - width) / 2
  const top = beside ? box.top : below ? box.bottom + MARGIN : box.top - height - MARGIN
  const within = (start, room) => `${Math.max(MARGIN, Math.min(start, room - MARGIN))}px`
  Object.assign(tip.style, {left: within(left, innerWidth - width), top: within(top, innerHeight - height)})
}

// Tab stops at a formula only if it brings a symbol that is new to its card.
function markTabStops() {
  for (const region of all(".panel:not([hidden]) .card, #guide, #failure, #equation > div")) {
    const met = new Set()
    for (const formula of all(".tex", region).filter((each) => !each.closest(CONTROLS))) {
      const known = met.size
      if (formula.offsetParent) for (const entry of entries(formula)) met.add(entry)
      formula.tabIndex = met.size > known ? 0 : -1
    }
  }
}
