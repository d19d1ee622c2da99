// Takes the server's place in a recorded page: it answers the page's messages with the news that
// `export/recording.py` has noted.

import {begin} from "fracviz/page/begin.js"
import {send, set, useBridge} from "fracviz/page/connection.js"
import {all, element, html, one} from "fracviz/page/dom.js"
import {bindFixed, fitSliders, numbersOf, recordedValue, showFixed} from "fracviz/export/fixed.js"
import {receive} from "fracviz/page/news.js"
import {RecordedScene} from "fracviz/export/recorded_scene.js"
import {startTypesetting} from "fracviz/page/typeset.js"
import {inflateText, openRecording, same} from "fracviz/export/unpack.js"

const REST_MS = 200 // how long a slider must rest before the views that are not live follow it
const FRAME_MS = 60
const LOOKS = {theme: /^(light|dark)$/, presentation: /^[01]$/, focus: /^[\w-]*$/}

const scenes = new Map()
let sceneStyles = ""
let recording = null
let place = {} // the lesson and the step of the recording, in a course
let values = {} // of the live controls and the looks
let pressed = ""
let told = {} // by topic, the packed facts that the page has
let shown = {} // by card, the packed status that it shows in full
let sweep = null
let resting = null

const source = (lesson, step) => all("[data-recording]").find(({dataset}) => dataset.recording === `${lesson} ${step}`)
const stateOf = (chosen, press) => recording.states[[press, ...Object.keys(recording.axes).map((name) => chosen[name])].join("&")]

export async function play(specimens, styles) {
  sceneStyles = styles
  const query = new URLSearchParams(location.search)
  const first = source(query.get("lesson"), query.get("step") ?? 1) ?? one("[data-recording]")
  html.dataset.recorded = first.dataset.recording ? "course" : "screen"
  const libraries = Promise.all(all("[data-library]").map(({text}) => inflateText(text)))
  await load(first)
  for (const text of await libraries) document.head.append(element("script", {}, text))
  await startTypesetting()

  bindFixed()
  begin({topics: frameNews(), specimens})
  showFixed(recording)
  for (const [name, text] of query) {
    try {
      choose({[name]: text})
    } catch {
      // The address may be that of another file, and holds the lesson too.
    }
  }
  let queue = Promise.resolve()
  useBridge({send_msg: (message) => (queue = queue.then(() => answer(message)).catch(reportError))})
  send({})
  return {set}
}

async function load({text, dataset}) {
  const {theme, presentation} = values
  recording = await openRecording(text)
  const [lesson, step] = dataset.recording.split(" ")
  place = lesson ? {lesson, step} : {}
  values = {...recording.start, ...(theme && {theme, presentation})}
  pressed = ""
  told = {}
  shown = {}
  sweep = null
}

async function answer(message) {
  const [before, earlier] = [recording, values]
  const notice = []
  try {
    await act(message)
  } catch (error) {
    if (!(error instanceof RangeError)) throw error
    notice.push(error.message)
  }
  receive({topics: frameNews()})
  if (recording !== before) showFixed(recording)
  const moved = Object.keys(values).filter((name) => values[name] !== earlier[name])
  showCards(recording === before && !sweep && moved.length > 0 && moved.every((name) => name in recording.axes))
  receive({answered: message.number, notice})
}

async function act({set: wanted, lesson, step, action, download, click, tap, card}) {
  const played = card && recording.plays[card.split("/")[1]]
  // The course has no screen outside its lessons, so its end leads to their menu.
  if (wanted && "lesson" in wanted) setTimeout(() => (one("#lessons").open = true))
  else if (wanted) choose(wanted)
  else if (lesson && !source(lesson, step)) throw new RangeError("This file holds only this step of the lesson.")
  else if (lesson) await load(source(lesson, step))
  else if (download) scenes.get(card).emit(["msg:custom"], {export: download})
  else if (click || tap) throw new RangeError("In this file a click changes nothing. That needs the dashboard itself.")
  else if (action === "play" && played) startSweep(played)
  else if (action === "pause") sweep = null
  else if (action) pressed = recording.presses.includes(action) ? action : ""
}

function choose(wanted) {
  const chosen = {...values}
  for (const [name, text] of Object.entries(wanted)) {
    if (name === "tab" && text === one("[data-tab]:enabled").dataset.tab) continue
    chosen[name] = LOOKS[name]?.test(text) ? text : recordedValue(name, text)
    if (name === sweep?.name && text !== sweep.asked) sweep = null
  }
  const state = stateOf(chosen, pressed)
  if (typeof state === "string") throw new RangeError(state) // the server's own refusal
  values = chosen
}

// The order s goes to and fro. Any other slider runs to its end, and stops.
function startSweep(name) {
  const own = (sweep = {name, step: name === "s" ? -1 : 1})
  const texts = numbersOf(name)
  let index = texts.indexOf(values[name])
  if (name !== "s" && index === texts.length - 1) index = -1
  const advance = () => {
    if (sweep !== own) return
    if (!texts[index + own.step] && name !== "s") return send({action: "pause"})
    if (!texts[index + own.step]) own.step *= -1
    own.asked = texts[(index += own.step)]
    set({[name]: own.asked})
    requestAnimationFrame(() => setTimeout(advance, FRAME_MS))
  }
  setTimeout(advance)
}

const current = () => recording.items(stateOf(values, pressed))

// Those of a topic's facts that the page does not yet have. `own` overrides the recorded ones.
function fresh(topic, packed, own = {}) {
  const known = (told[topic] ??= {})
  const facts = Object.entries({...packed, ...own}).filter(([name, fact]) => !same(fact, known[name]))
  Object.assign(known, Object.fromEntries(facts))
  return Object.fromEntries(facts.map(([name, fact]) => [name, recording.unpack(fact)]))
}

function frameNews() {
  const changed = Object.entries(values).filter(([name, text]) => text !== recording.start[name])
  const link = `?${new URLSearchParams([...Object.entries(place), ...changed])}`
  const own = {values, page: {link}}
  const topics = Object.entries(recording.items(current().topics))
  return Object.fromEntries(topics.map(([topic, facts]) => [topic, fresh(topic, recording.items(facts), own[topic])]))
}

function showCards(dragging) {
  const {looks, scenes: recordedScenes} = current()
  const cards = recording.items(recording.items(looks)[`${values.theme} ${values.presentation}`])
  const topics = {}
  for (const [name, status] of Object.entries(cards)) {
    const card = one(`[data-card="${name}"]`)
    const hidden = Boolean(card.closest("[hidden]"))
    if (hidden || (dragging && name !== "summary" && !recording.live.includes(card.dataset.view))) {
      if (told[name] && !same(status, shown[name])) {
        topics[name] = fresh(name, {stale: true, busy: !hidden})
        shown[name] = null
      }
      continue
    }
    topics[name] = fresh(name, recording.items(status))
    shown[name] = status
    if (card.dataset.view in recording.plays) {
      const unused = recording.unpack(recording.items(status).unused).filter((each) => !["play", "pause"].includes(each))
      topics[name].unused = [...unused, sweep ? "play" : "pause"]
    }
    showScene(card, recording.items(recordedScenes)[name])
  }
  receive({topics})
  fitSliders()
  clearTimeout(resting)
  if (dragging) resting = setTimeout(() => showCards(false), REST_MS)
}

// Only a 3D view can be saved, since the browser does that itself.
function showScene(card, parameters) {
  const name = card.dataset.card
  if (parameters && !scenes.has(name)) scenes.set(name, new RecordedScene(card, sceneStyles))
  scenes.get(name)?.show(recording, parameters)
  for (const menu of all(":scope > header .menu", card)) menu.hidden = !scenes.get(name)?.visible
  for (const button of all("[data-download]", card)) button.hidden = !["png", "svg"].includes(button.dataset.download)
}
