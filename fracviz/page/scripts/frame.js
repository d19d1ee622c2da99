// The page around the cards: tabs, theme, presentation, link and notices.

import {arrange} from "fracviz/page/arrange.js"
import {send, set, topics, useBridge, value, watch} from "fracviz/page/connection.js"
import {showIdle, showRanges} from "fracviz/page/controls.js"
import {all, assign, element, html, one} from "fracviz/page/dom.js"
import {beginEntry, followLink, writeLink} from "fracviz/page/history.js"
import {showPlaceholders, showSubject} from "fracviz/page/subject.js"
import {formula, typesetPending} from "fracviz/page/typeset.js"

export function bindFrame() {
  watch((names) => {
    if (names.some((name) => ["tab", "theme", "presentation", "focus"].includes(name))) showFrame()
  })
  const tabs = all("[data-tab]")
  tabs.forEach((tab, index) => {
    tab.onclick = () => {
      if (tab.dataset.tab != value("tab")) beginEntry()
      set({tab: tab.dataset.tab, focus: "", ...(value("spots") && {spots: ""})})
    }
    tab.onkeydown = ({key}) => {
      const step = {ArrowLeft: -1, ArrowRight: 1, Home: -index, End: -index - 1}[key]
      const next = step ? tabs.at((index + step) % tabs.length) : null
      next?.focus()
      next?.click()
    }
  })
  for (const button of all("[data-focus]")) button.onclick = () => set({focus: button.dataset.focus})
  one("#theme").onclick = () => set({theme: value("theme") == "dark" ? "light" : "dark"})
  one("#present").onclick = () => togglePresentation(one(".panel:not([hidden]) .card[data-main]").dataset.view)
  one("#copy-link").onclick = copyLink
  one("#skip").onclick = () => one("main").focus()
  one("#working button").onclick = () => send({cancel: "files"})
  one("#notice button").onclick = () => showNotice([])
  one("#offline button").onclick = () => {
    writeLink()
    location.reload()
  }
  addEventListener("click", ({target}) => {
    for (const menu of all(".menu[open]")) {
      const stays = one("summary", menu).contains(target) || (menu.contains(target) && target.closest(".field"))
      if (!stays) closeMenu(menu)
    }
  })
  addEventListener("focusin", ({target}) => {
    for (const menu of all(".menu[open]")) if (!target.contains(menu) && !menu.contains(target)) closeMenu(menu)
  })
  addEventListener("keydown", ({key, defaultPrevented}) => {
    if (key != "Escape") return
    const menu = one(".menu[open]")
    if (menu) closeMenu(menu)
    else if (value("presentation") == "1" && !defaultPrevented) togglePresentation("")
  })
  document.addEventListener("visibilitychange", () => send({seen: !document.hidden}))
  // A page that the Back button brings out of the cache has lost its session.
  addEventListener("pageshow", ({persisted}) => persisted && location.reload())
}

function closeMenu(menu) {
  if (menu.contains(document.activeElement)) one("summary", menu).focus()
  menu.open = false
}

export function togglePresentation(focus) {
  const presenting = value("presentation") == "1"
  const chosen = presenting ? "" : focus
  // A lesson keeps its own view, which may be about to change with the step.
  set({presentation: presenting ? "0" : "1", ...((chosen || !value("lesson")) && {focus: chosen})})
}

function showFrame() {
  const presenting = value("presentation") == "1"
  assign(html.dataset, {theme: value("theme")})
  html.toggleAttribute("data-presenting", presenting)
  one("#theme").ariaPressed = value("theme") == "dark"
  one("#present").ariaPressed = presenting
  for (const tab of all("[data-tab]")) {
    const open = tab.dataset.tab == value("tab")
    Object.assign(tab, {ariaSelected: open, tabIndex: open ? 0 : -1})
    if (open) tab.scrollIntoView({block: "nearest", inline: "nearest"})
  }
  for (const panel of all("[data-panel]")) {
    panel.hidden = panel.dataset.panel != value("tab")
    if (panel.hidden) continue
    one("#question").textContent = panel.dataset.question
    one("#way-in").hidden = panel.dataset.panel != "overview"
    arrange(panel, value("focus"))
    const cards = all(".card", panel)
    const focus = cards.find((card) => card.dataset.view == value("focus")) ?? cards[0]
    for (const card of cards) card.hidden = presenting && card != focus
    for (const button of all("[data-focus]", panel)) {
      button.ariaPressed = button.dataset.focus == focus.dataset.view
    }
  }
  typesetPending()
}

export function showPage(fresh) {
  if (fresh.subject) {
    showSubject(topics.page)
    typesetPending()
  }
  if (fresh.placeholders) showPlaceholders(fresh.placeholders)
  if (fresh.ranges) showRanges(fresh.ranges)
  if (fresh.idle) showIdle(fresh.idle)
  if (fresh.equation) {
    one("#equation").replaceChildren(...fresh.equation.map((line) => element("div", {}, formula(line))))
  }
  if ("upload" in fresh) {
    const option = one('[data-param="domain"] [value="upload"]')
    Object.assign(option, {hidden: !fresh.upload, disabled: !fresh.upload, text: fresh.upload})
  }
  if ("working" in fresh) one("#working").hidden = !fresh.working
  if ("progress" in fresh) assign(one("#working progress"), {hidden: fresh.progress == null, value: fresh.progress ?? 0})
  if (fresh.link) followLink()
}

async function copyLink() {
  writeLink()
  try {
    await navigator.clipboard.writeText(location.href)
  } catch {
    // There is no clipboard API over plain HTTP, which is how a class connects.
    const box = element("textarea", {class: "bridge"}, location.href)
    document.body.append(box)
    box.select()
    document.execCommand("copy")
    box.remove()
  }
  const uploaded = value("domain") == "upload"
  one("#copied div").textContent = uploaded ? "Link copied, without the mesh file" : "Link copied"
  one("#copied").hidden = false
  setTimeout(() => (one("#copied").hidden = true), 2000)
}

export function showNotice(lines) {
  assign(one("#notice"), {hidden: !lines.length})
  if (lines.length) one("#notice div").replaceChildren(...lines.map((line) => element("p", {}, line)))
}

export function showOffline() {
  useBridge(null)
  html.toggleAttribute("data-offline", true)
  one("#offline").hidden = false
  for (const part of all(".sidebar, .options, .button, .bar nav, #guide nav, #downloads, #lessons, [data-open-gallery]")) part.inert = true
}
