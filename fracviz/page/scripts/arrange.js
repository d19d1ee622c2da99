// Gives each card of a tab its place: the main card first, two rows high, and the others round it.

import {all, one} from "fracviz/page/dom.js"

const HALF_ROW = 12

// `focus` is the key of a view to take the main place instead of the tab's own.
export function arrange(panel, focus) {
  const grid = one(".cards", panel)
  const cards = all(".card", grid)
  const named = (key) => cards.find((card) => card.dataset.view === key)
  const main = named(focus) ?? named(grid.dataset.main) ?? cards[0]
  const widths = grid.dataset.widths.split(" ")
  const ordered = [main, ...cards.filter((card) => card !== main)]
  ordered.forEach((card, place) => {
    card.toggleAttribute("data-main", card === main)
    card.style.setProperty("--columns", widths[place] ?? HALF_ROW)
    card.style.setProperty("--rows", card === main || cards.length === 2 ? 2 : 1)
  })
}
