// The page's entry point.

import {bindAbout} from "fracviz/page/about.js"
import {bindCards} from "fracviz/page/cards.js"
import {set} from "fracviz/page/connection.js"
import {bindControls} from "fracviz/page/controls.js"
import {bindExplanations} from "fracviz/page/explain.js"
import {bindFiles} from "fracviz/page/files.js"
import {bindFrame} from "fracviz/page/frame.js"
import {bindGallery} from "fracviz/page/gallery.js"
import {bindGuide} from "fracviz/page/guide.js"
import {bindHistory} from "fracviz/page/history.js"
import {connect, expectServer, receive} from "fracviz/page/news.js"
import {bindParts} from "fracviz/page/parts.js"
import {bindPolygon} from "fracviz/page/polygon.js"
import {bindPresenting} from "fracviz/page/presenting.js"
import {startTypesetting} from "fracviz/page/typeset.js"

export function begin(news) {
  bindControls()
  bindParts()
  bindFrame()
  bindCards()
  bindFiles()
  bindPolygon()
  bindGuide()
  bindPresenting()
  bindAbout()
  bindGallery()
  bindHistory()
  bindExplanations()
  receive(news)
  const loaded = () => {
    startTypesetting()
    expectServer()
  }
  return {connect, set, loaded}
}
