// Bokeh plots that live in the browser alone. `fracviz/charts/live.py` says what they show.

import {send} from "fracviz/page/connection.js"
import {assign, one} from "fracviz/page/dom.js"

let specimens = null
const livePlots = new Map()

export function useSpecimens(documents) {
  specimens = documents
}

export function showPlot(card, text) {
  const holder = one(".plot", card)
  assign(holder, {hidden: !text})
  if (!text) return
  const chart = JSON.parse(text)
  // The user's zoom stays, unless an axis turns logarithmic or back.
  if (livePlots.get(card)?.scales != chart.scales) {
    livePlots.get(card)?.remove()
    livePlots.set(card, new LivePlot(card, holder, chart))
  } else {
    livePlots.get(card).draw(chart)
  }
}

function numbers(base64) {
  return new Float64Array(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)).buffer)
}

function copyOf(renderer) {
  const copy = (model, changes) => new model.constructor({...model.dirty_attributes, ...changes})
  const {glyph, data_source: source} = renderer
  return copy(renderer, {
    glyph: copy(glyph),
    data_source: new source.constructor({data: source.data}),
    view: new renderer.view.constructor(),
  })
}

class LivePlot {
  constructor(card, holder, chart) {
    this.scales = chart.scales
    this.holder = holder
    this.document = Bokeh.require("document").Document.from_json(specimens[chart.scales])
    const plot = (this.plot = holder.plot = this.document.roots()[0])
    this.specimens = Object.fromEntries(plot.renderers.map((renderer) => [renderer.name, renderer]))
    this.pool = Object.fromEntries(plot.renderers.map((renderer) => [renderer.name, []]))
    this.applied = new Map()

    // Two unseen corners drive the ranges, which Bokeh leaves alone once a user zooms.
    this.corners = copyOf(this.specimens.points)
    this.corners.glyph.setv({fill_alpha: 0, line_alpha: 0})
    const ranges = [plot.x_range, plot.y_range]
    for (const range of ranges) range.renderers = [this.corners]

    const unzoom = Object.assign(one(".unzoom", card), {hidden: true, onclick: () => plot.reset.emit()})
    plot.on_event("rangesupdate", () => {
      unzoom.hidden = !ranges.some((range) => range.have_updated_interactively)
    })
    plot.on_event("reset", () => (unzoom.hidden = true))
    plot.on_event("doubletap", unzoom.onclick)
    if ("clickable" in card.dataset) {
      plot.on_event("tap", ({x, y}) => send({tap: [x, y], card: card.dataset.card}))
    }
    this.draw(chart)
    this.views = Bokeh.require("embed/standalone").add_document_standalone(this.document, holder)
  }

  draw({spans, labels, margin, axis, grid, layers}) {
    const {plot, corners, holder} = this
    this.ifNew("frame", [margin, axis, grid], () => {
      plot.min_border_left = margin
      for (const each of [...plot.left, ...plot.below]) each.setv(axis)
      for (const each of plot.center) each.setv(grid)
      // Six labels of four digits run together on a narrow card.
      const narrow = holder.clientWidth < 24 * parseFloat(getComputedStyle(holder).fontSize)
      const [{ticker}] = plot.below
      if ("desired_num_ticks" in ticker) ticker.desired_num_ticks = narrow ? 4 : 6
    })
    const used = {}
    const renderers = layers.map(({glyph, name, style, columns}) => {
      used[glyph] = (used[glyph] ?? -1) + 1
      const renderer = (this.pool[glyph][used[glyph]] ??= copyOf(this.specimens[glyph]))
      renderer.name = name
      this.ifNew(renderer.glyph, style, () => renderer.glyph.setv(style))
      this.ifNew(renderer.data_source, columns, () => {
        const read = ([key, column]) => [key, Array.isArray(column) ? column : numbers(column)]
        renderer.data_source.data = Object.fromEntries(Object.entries(columns).map(read))
      })
      return renderer
    })
    this.ifNew(corners, spans, () => (corners.data_source.data = {x: spans[0], y: spans[1]}))
    this.ifNew("renderers", layers.map(({glyph, hover}) => [glyph, hover]), () => {
      plot.renderers = [corners, ...renderers]
      for (const name of ["curves", "cells"]) {
        this.hover(name).renderers = renderers.filter((_, index) => layers[index].hover == name)
      }
    })
    this.ifNew("labels", labels, () => {
      const place = [[labels[0], "@x{custom}"], [labels[1], "@y{custom}"]]
      this.hover("curves").tooltips = [["", "$name"], ...place]
      this.hover("cells").tooltips = [...place, ["value", "@value{custom}"]]
    })
  }

  hover(name) {
    return this.plot.toolbar.tools.find((tool) => tool.name == name)
  }

  // Any change makes Bokeh draw again, so a part is set only when it differs from the last.
  ifNew(part, values, apply) {
    const text = JSON.stringify(values)
    if (this.applied.get(part) != text) apply()
    this.applied.set(part, text)
  }

  async remove() {
    await this.views
    this.document.clear()
    Bokeh.documents.splice(Bokeh.documents.indexOf(this.document), 1)
  }
}
