import {all, html} from "fracviz/page/dom.js"

// What the server has said, by topic: "values", "page", "guide" and the name of each card.
export const topics = {values: {}, page: {}}

// One set of values travels at a time and later ones wait, merged, so a drag cannot flood the server.
let waiting = {}
let travelling = null
let messageCount = 0
let bridge = null
const watchers = []

// The state as the user should see it: the server's, with the changes that it has yet to answer.
export const value = (name) => waiting[name] ?? travelling?.values[name] ?? topics.values[name]

export function set(values) {
  Object.assign(waiting, values)
  sendWaiting()
  announce(Object.keys(values))
  showBusy()
}

export function send(message) {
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

// `watcher` is called with the names of the values that may have changed.
export function watch(watcher) {
  watchers.push(watcher)
}

export function announce(names) {
  for (const watcher of watchers) watcher(names)
}

export const isConnected = () => Boolean(bridge)

export function useBridge(model) {
  bridge = model
}

// Give the names of the values that the answer to message `number` settles, and send the next.
export function acknowledge(number) {
  topics.page.answered = number
  if (!travelling || number < travelling.number) return []
  const names = Object.keys(travelling.values)
  travelling = null
  sendWaiting()
  return names
}

// `data-busy` is on the page until all that is visible has caught up.
export function showBusy() {
  const {asked, answered, working, reading, unreachable} = topics.page
  const running = all("[data-card][data-busy]").some((card) => !card.closest("[hidden]"))
  const unsent = Object.keys(waiting).length > 0 || Boolean(reading)
  html.toggleAttribute("data-busy", !unreachable && (!answered || asked > answered || working || running || unsent))
}
