// The address, which holds the state. Each tab, lesson or picture of the gallery that the user opens
// gets an entry in the browser's history. Any other change rewrites the current entry.

import {isConnected, send, topics} from "fracviz/page/connection.js"
import {html} from "fracviz/page/dom.js"

const REST_MS = 350 // browsers limit how often the address may change
let timer = null
let entryIsNew = false

export function bindHistory() {
  addEventListener("popstate", () => {
    clearTimeout(timer)
    timer = null
    if (isConnected() && !html.dataset.recorded) send({link: location.search})
    else location.reload()
  })
}

// Call it when the server has told of another link.
export function followLink() {
  if (entryIsNew) writeLink()
  else timer ??= setTimeout(writeLink, REST_MS)
}

export function writeLink(method = "replaceState") {
  clearTimeout(timer)
  timer = null
  entryIsNew = method === "pushState"
  try {
    history[method](null, "", topics.page.link)
  } catch {
    // A frame that is sandboxed, or made from a text, has no address of its own to change.
  }
}

// Call it before a change that the Back button should undo.
export function beginEntry() {
  writeLink()
  writeLink("pushState")
}

export function openLink(query) {
  beginEntry()
  send({link: query})
}
