// TeX, set by the MathJax that Bokeh ships.

import {all, element, one} from "fracviz/page/dom.js"
import {spoken, symbolsIn} from "fracviz/page/speech.js"

const formulas = new Map()
const KEPT_FORMULAS = 500
let mathJax = null

export async function startTypesetting() {
  const provider = Bokeh.require("models/text/providers").default_provider
  await provider.fetch()
  mathJax = provider.MathJax
  typesetPending()
}

// Fill in the visible formulas that came before MathJax did.
export function typesetPending() {
  if (!mathJax) return
  for (const holder of all("[data-tex]")) {
    if (!holder.closest("[hidden]")) holder.replaceWith(formula(holder.dataset.tex))
  }
}

export function formula(tex) {
  if (!mathJax) return element("span", {"data-tex": tex})
  if (!formulas.has(tex)) {
    if (formulas.size >= KEPT_FORMULAS) formulas.clear()
    const picture = one("svg", mathJax.tex2svg(tex, {display: false}))
    picture.style.setProperty("--natural", picture.getAttribute("width"))
    picture.removeAttribute("role")
    picture.ariaHidden = true
    const reading = {"aria-label": spoken(picture), "data-symbols": JSON.stringify(symbolsIn(picture))}
    formulas.set(tex, element("span", {class: "tex", role: "img", ...reading}, picture))
  }
  return formulas.get(tex).cloneNode(true)
}

// The nodes for plain text with `$TeX$` in it.
export const rich = (text) =>
  text.split(/\$([^$]+)\$/).map((part, index) => (index % 2 ? formula(part) : part)).filter(Boolean)
