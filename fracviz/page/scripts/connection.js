// What the server has said, by topic: "values", "page", "guide" and the name of each card.
const topics = {values: {}, page: {}}

// One set of values travels at a time and later ones wait, merged, so a drag cannot flood the server.
let waiting = {}
let travelling = null
let messageCount = 0
let bridge = null

// The state as the user should see it: the server's, with the changes that it has yet to answer.
const value = (name) => waiting[name] ?? travelling?.values[name] ?? topics.values[name]

function set(values) {
  Object.assign(waiting, values)
  sendWaiting()
  showValues(Object.keys(values))
  showBusy()
}

function send(message) {
  if (!bridge) return
  sendWaiting(true) // a button acts on the values that the user sees
  bridge.send_msg({...message, number: ++messageCount})
  topics.page.asked = messageCount
  showBusy()
}

function sendWaiting(urgent = false) {
  if (!bridge || (travelling && !urgent) || !Object.keys(waiting).length) return
  const values = waiting
  waiting = {}
  travelling = {values: {...travelling?.values, ...values}, number: messageCount + 1}
  send({set: values})
}

function connect(model, bokehDocument) {
  bridge = model
  model.on("msg:custom", ([text, files]) => receive({...JSON.parse(text), files}))
  bokehDocument.on_event("connection_lost", showOffline)
  send({})
}

function receive(news) {
  const fresh = news.topics ?? {}
  for (const [topic, facts] of Object.entries(fresh)) Object.assign((topics[topic] ??= {}), facts)
  const changed = Object.keys(fresh.values ?? {})
  if (news.answered) topics.page.answered = news.answered
  if (travelling && news.answered >= travelling.number) {
    const names = Object.keys(travelling.values)
    markRefused(names, Boolean(news.notice?.length))
    changed.push(...names)
    travelling = null
    sendWaiting()
  }
  if (news.notice) showNotice(news.notice)
  if (fresh.page) showPage(fresh.page)
  showValues(changed)
  if (fresh.guide) showGuide(fresh.guide)
  showCards(fresh)
  for (const [name, data] of news.files ?? []) saveFile(name, data)
  showBusy()
}

// `data-busy` is on the page until all that is visible has caught up.
function showBusy() {
  const {asked, answered, working, reading} = topics.page
  const running = all("[data-card][data-busy]").some((card) => !card.closest("[hidden]"))
  const unsent = Object.keys(waiting).length > 0 || Boolean(reading)
  html.toggleAttribute("data-busy", !answered || asked > answered || working || running || unsent)
}
