// A 3D view in a recorded page. It takes the place of the Panel model that `scene.js` expects.

import {send, topics} from "fracviz/page/connection.js"
import {element, one} from "fracviz/page/dom.js"
import {same} from "fracviz/export/unpack.js"
import {render} from "fracviz/scene/scene.js"

let geometries = 0

export class RecordedScene {
  #listeners = []
  #packed = {}
  #recording = null

  constructor(card, styles) {
    this.host = element("div", {class: "recorded-scene"})
    this.host.attachShadow({mode: "open"}).append(element("style", {}, styles))
    one(".picture", card).prepend(this.host)
  }

  // On a tab with a subject of its own, the server would take a click as a change of the problem.
  set probe(place) {
    if (place.length && topics.page.subject !== "poisson") send({tap: place})
  }

  on(names, listener) {
    this.#listeners.push([[names].flat(), listener])
  }

  emit(names, message) {
    for (const [wanted, listener] of this.#listeners) {
      if (wanted.some((name) => names.includes(name))) listener(message)
    }
  }

  show(recording, parameters) {
    const before = recording === this.#recording ? this.#packed : {}
    const first = !this.#recording
    this.#recording = recording
    this.#packed = recording.items(parameters)
    const changed = Object.keys(this.#packed).filter((name) => !same(this.#packed[name], before[name]))
    for (const name of changed) this[name] = recording.unpack(this.#packed[name])
    if (this.frame.values) {
      this.geometry.id ||= ++geometries
      this.frame.geometry = this.geometry.id
    }
    this.host.hidden = !this.visible
    if (first) this.host.shadowRoot.append(render({model: this, data: this}))
    else this.emit(changed)
  }
}
