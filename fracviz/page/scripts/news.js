// Hands what the server says to the parts of the page that show it.

import {showCards} from "fracviz/page/cards.js"
import {acknowledge, announce, send, showBusy, topics, useBridge} from "fracviz/page/connection.js"
import {markRefused} from "fracviz/page/controls.js"
import {one} from "fracviz/page/dom.js"
import {saveFile} from "fracviz/page/files.js"
import {showNotice, showOffline, showPage} from "fracviz/page/frame.js"
import {showGuide} from "fracviz/page/guide.js"
import {showParts} from "fracviz/page/parts.js"
import {useSpecimens} from "fracviz/page/plots.js"

const PATIENCE_MS = 10_000

// Call it once the libraries have loaded. A websocket that a proxy holds back raises no error.
export function expectServer() {
  one("#unreachable button").onclick = () => location.reload()
  setTimeout(() => Bokeh.documents.length || showUnreachable(true), PATIENCE_MS)
}

function showUnreachable(unreachable) {
  topics.page.unreachable = unreachable
  one("#unreachable").hidden = !unreachable
  showBusy()
}

export function connect(model, bokehDocument) {
  useBridge(model)
  showUnreachable(false)
  model.on("msg:custom", ([text, files]) => receive({...JSON.parse(text), files}))
  bokehDocument.on_event("connection_lost", showOffline)
  send({seen: !document.hidden})
}

export function receive(news) {
  if (news.specimens) useSpecimens(news.specimens)
  const fresh = news.topics ?? {}
  for (const [topic, facts] of Object.entries(fresh)) Object.assign((topics[topic] ??= {}), facts)
  const settled = news.answered ? acknowledge(news.answered) : []
  markRefused(settled, Boolean(news.notice?.length))
  if (news.notice) showNotice(news.notice)
  if (fresh.page) showPage(fresh.page)
  if (fresh.page?.tags || fresh.page?.names) showParts()
  announce([...Object.keys(fresh.values ?? {}), ...settled])
  if (fresh.guide) showGuide(fresh.guide)
  showCards(fresh)
  for (const [name, data] of news.files ?? []) saveFile(name, data)
  showBusy()
}
