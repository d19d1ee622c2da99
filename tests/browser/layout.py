"""What can be seen of the page, and whether it explains itself."""

PROJECTOR = (1280, 720)
LAPTOPS = ((1366, 768), (1440, 900))
PHONE = (375, 667)

# Text that is cut off by its own box, by its card or by the side of the screen.
_CLIPPED = """() => {
  const parts = `[role=tab], .tools > *, .sidebar .label, #equation > div, .strip dl > div,
    .card h2, .options > *, .legend li, .caption, .axis > span, #guide p`
  const folded = document.documentElement.hasAttribute("data-folded")
  return [...document.querySelectorAll(parts)].filter((part) => {
    if (!part.checkVisibility({visibilityProperty: true})) return false
    const box = part.getBoundingClientRect()
    const holder = part.closest(".card, .control-bar, .strip, #guide, nav, .sidebar, .bar")
    const frame = holder.getBoundingClientRect()
    const bottom = holder.matches(".card, #guide") ? frame.bottom : Infinity
    const cut = getComputedStyle(part).overflowX != "visible"
    return (cut && part.scrollWidth > part.clientWidth + 2)
      || box.left < frame.left - 1
      || box.right > Math.min(frame.right, innerWidth) + 1
      || box.bottom > Math.min(bottom, folded ? innerHeight : Infinity) + 1
  }).map((part) => `clipped: ${part.className || part.tagName} ${part.textContent.trim()}`)
}"""

_UNEXPLAINED = """async () => {
  const {lookUp} = await import("fracviz/page/explain.js")
  const faults = [...document.querySelectorAll(".tex")]
    .filter((formula) => formula.checkVisibility())
    .flatMap((formula) => lookUp(formula).filter(([, entry]) => !entry))
    .map(([symbol]) => `glossary.toml lacks ${symbol}`)
  return [...new Set(faults)]
}"""

_IN_SIGHT = """(part) => {
  const {left, right, top, bottom} = part.getBoundingClientRect()
  return [top + 2, bottom - 2].every((y) =>
    part.contains(document.elementFromPoint((left + right) / 2, y)))
}"""


def clipped(page):
    return page.evaluate(_CLIPPED)


def unexplained(page):
    return page.evaluate(_UNEXPLAINED)


def in_sight(part):
    """Whether it is on the screen from top to bottom, with nothing in front of it."""
    return part.evaluate(_IN_SIGHT)


def picture_share(page):
    """The share of the screen's height in which the main picture can be seen."""
    main = ".card" if page.locator("[data-presenting]").count() else ".card[data-main]"
    box, height = (
        page.locator(f"{main}:visible .picture").bounding_box(),
        page.viewport_size["height"],
    )
    return (min(box["y"] + box["height"], height) - max(box["y"], 0)) / height
