// The About dialog, with the glossary and the pages of the manual.

import {all, one} from "fracviz/page/dom.js"

export function bindAbout() {
  const dialog = one("#about")
  one("#open-about").onclick = () => {
    dialog.showModal()
    turnTo("about")
  }
  one("#close-about").onclick = () => dialog.close()
  dialog.onclick = (event) => {
    if (event.target === dialog) dialog.close() // the backdrop
    const link = event.target.closest("[data-page]")
    if (!link) return
    event.preventDefault()
    turnTo(link.dataset.page, link.dataset.heading)
  }
  // Page Down and Escape belong to the dialog while it is open.
  dialog.addEventListener("keydown", (event) => event.stopPropagation())
}

function turnTo(name, heading) {
  for (const link of all("#about nav [data-page]")) link.ariaCurrent = link.dataset.page === name ? "page" : null
  for (const sheet of all("#about [data-sheet]")) {
    sheet.hidden = sheet.dataset.sheet !== name
    if (sheet.hidden) continue
    const unopened = one("template", sheet)
    unopened?.replaceWith(unopened.content)
    sheet.focus()
    sheet.scrollTo(0, 0)
    all("[data-anchor]", sheet).find(({dataset}) => dataset.anchor === heading)?.scrollIntoView()
  }
}
