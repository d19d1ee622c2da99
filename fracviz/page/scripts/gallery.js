// The gallery, whose pictures open screens without loading the page again.

import {all, one} from "fracviz/page/dom.js"
import {openLink} from "fracviz/page/history.js"
import {typesetPending} from "fracviz/page/typeset.js"

export function bindGallery() {
  const dialog = one("#gallery")
  if (!dialog) return // a saved page has only its own screen
  for (const button of all("[data-open-gallery]")) {
    button.onclick = () => {
      const unopened = one("template", dialog)
      unopened?.replaceWith(unopened.content)
      typesetPending()
      dialog.showModal()
    }
  }
  dialog.onclick = (event) => {
    const link = event.target.closest("a")
    if (link && (event.ctrlKey || event.metaKey || event.shiftKey)) return // the browser opens a new tab
    if (link || event.target === dialog || event.target.closest("#close-gallery")) dialog.close()
    if (!link) return
    event.preventDefault()
    openLink(link.search)
  }
  // Page Down and Escape belong to the dialog while it is open.
  dialog.addEventListener("keydown", (event) => event.stopPropagation())
}
