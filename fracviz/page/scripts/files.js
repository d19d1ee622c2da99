// Downloads and uploads.

import {send, showBusy, topics} from "fracviz/page/connection.js"
import {all, element, one} from "fracviz/page/dom.js"
import {showNotice} from "fracviz/page/frame.js"

export function bindFiles() {
  for (const button of all("[data-download]")) {
    button.onclick = () => send({download: button.dataset.download, card: cardName(button)})
  }
  for (const opener of all(".opener")) {
    const chooser = one("input", opener)
    one("button", opener).onclick = () => chooser.click()
    chooser.onchange = () => {
      if (chooser.files.length) upload(chooser.files[0], cardName(opener))
      chooser.value = ""
    }
  }
}

const cardName = (part) => part.closest("[data-card]")?.dataset.card ?? ""

function upload(file, card) {
  const most = Number(one("#upload").dataset.most)
  if (file.size > most) {
    const megabytes = (file.size / 1e6).toFixed(1)
    return showNotice([`${file.name} has ${megabytes} MB; uploads may have ${most / 1e6} MB.`])
  }
  const reader = new FileReader()
  reader.onloadend = () => showReading(false)
  reader.onload = () => send({upload: file.name, card, data: reader.result.split(";base64,")[1] ?? ""})
  reader.onerror = () => showNotice([`${file.name} could not be read.`])
  showReading(true)
  reader.readAsDataURL(file)
}

function showReading(reading) {
  topics.page.reading = reading
  showBusy()
}

// `data` is whole, or a list of pieces.
export function saveFile(name, data) {
  const address = URL.createObjectURL(new Blob([data].flat()))
  element("a", {href: address, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(address), 60_000)
}
