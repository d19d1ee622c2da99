"""The page for a newcomer, for the keyboard and for screen readers."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from fracviz.page.glossary import GLOSSARY
from fracviz.state import TABS
from tests.browser.layout import PHONE, unexplained
from tests.browser.scenes import drawn

MEANINGS = GLOSSARY["all"]
COLOUR_RULES = ["color-contrast", "link-in-text-block"]
SPOKEN = {
    r"\tilde\lambda_m^{2}": "lambda tilde sub m squared",
    r"\|U-U_h\| \le h^{r+s}": (
        "the norm of capital U minus capital U sub h, is at most h to the power r plus s"
    ),
    r"\frac{\sqrt{x}}{2}\sin\pi y": "the fraction the square root of x, over 2, sine pi y",
    r"\mathcal{N}, \mathbf{M} \text{ in } \Omega": "script N, bold M in capital omega",
}
# Press Tab until the focus comes round. Then, the controls that it never reached.
NOTE_FOCUS = """() => {
  let focused = document.activeElement
  while (focused.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement
  window.reached ??= []
  return reached.includes(focused) ? reached.indexOf(focused) : reached.push(focused) && null
}"""
UNREACHED = """(controls) => controls
  .filter((control) => !control.disabled && control.checkVisibility({visibilityProperty: true}))
  .filter((control) => !reached.includes(control) && control.ariaSelected != "false")
  .map((control) => control.outerHTML)"""


def serious_faults(page, **options):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    options |= {"resultTypes": ["violations"], "preload": False}
    found = page.evaluate("async (options) => (await axe.run(options)).violations", options)
    return [
        (fault["id"], node["html"][:150], node["failureSummary"])
        for fault in found
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]


def test_axe_finds_nothing_serious_on_any_tab_in_either_theme(open_dashboard):
    dashboard = open_dashboard("level=2")
    page = dashboard.page
    page.emulate_media(reduced_motion="reduce")  # or colours would be judged as they fade in
    for tab in TABS:
        assert serious_faults(dashboard.tab(tab).page) == [], tab
        page.click("#theme")  # which changes colours alone
        assert serious_faults(dashboard.settle().page, runOnly=COLOUR_RULES) == [], tab

    dashboard.tab("overview").control("tol")
    dashboard.set(f="x+")
    assert serious_faults(page) == []
    assert unexplained(page) == []
    page.click("#lessons summary")
    page.click("[data-lesson=decimation]")
    page.click("#present")
    assert serious_faults(dashboard.settle().page) == []
    page.click("#open-about")
    page.click("#about nav [data-page=dashboard]")
    assert serious_faults(page) == []


def test_tab_reaches_every_control_and_leaves_it_again(open_dashboard):
    dashboard = open_dashboard("level=2")
    page = dashboard.page
    drawn(dashboard.card("solution"))
    dashboard.control("f")
    page.focus("#skip")
    while (again := page.evaluate(NOTE_FOCUS)) is None:
        page.keyboard.press("Tab")
    assert again == 0 or page.evaluate("document.activeElement == document.body")
    controls = page.locator("button, input, select, summary, .fv-scene, [data-vertex]")
    assert controls.evaluate_all(UNREACHED) == []

    page.press("#lessons summary", "Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    expect(page.locator("#lessons:not([open]) summary")).to_be_focused()
    page.press("[data-vertex='0']", "Enter")
    assert dashboard.settle().value("domain") == "polygon"
    expect(page.locator("[data-vertex]")).to_have_count(6)


def test_symbols_explain_themselves_and_about_has_the_paper_and_the_manual(open_dashboard):
    dashboard = open_dashboard("level=3")
    page, tip = dashboard.page, dashboard.page.locator("#tip")
    card = dashboard.card("condition")
    card.locator(".upright .tex").hover()
    expect(tip).to_contain_text(MEANINGS["g"])
    expect(tip).to_contain_text(MEANINGS["λ̃"])
    page.mouse.move(0, 0)
    expect(tip).to_be_hidden()
    card.locator(".enlarge").press("Tab")
    expect(tip).to_contain_text(MEANINGS["m_0"])
    page.keyboard.press("Escape")
    expect(tip).to_be_hidden()
    dashboard.control("r").locator("[type=range]").focus()
    expect(tip).to_contain_text(MEANINGS["r"])

    say = """async (all) => {
      const {formula} = await import("fracviz/page/typeset.js")
      return all.map((tex) => formula(tex).ariaLabel)
    }"""
    assert page.evaluate(say, list(SPOKEN)) == list(SPOKEN.values())

    page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    nodes = page.locator(".strip dl:visible div:has(> [data-figure=M_tilde]) .tex")
    nodes.scroll_into_view_if_needed()
    page.evaluate("() => new Promise(requestAnimationFrame)")
    nodes.dispatch_event("pointerdown", {"pointerType": "touch"})
    expect(tip).to_contain_text(MEANINGS["M̃"])

    page.click("#open-about")
    for words in ("spectral fractional Laplacian", "Ainsworth", "Hybrid Finite Element"):
        expect(page.locator("[data-sheet]:visible")).to_contain_text(words)
    page.click("[data-sheet=about] [data-page=dashboard]")
    page.locator("[data-sheet=dashboard] [data-page=studies]").first.click()
    expect(page.locator("[data-sheet]:visible h1")).to_have_text("Parameter studies")
    page.keyboard.press("Escape")
    expect(page.locator("#open-about")).to_be_focused()
