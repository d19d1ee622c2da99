"""Every tab on every domain, and every step of every lesson."""

import re

import pytest

from fracviz.lessons import LESSONS
from fracviz.state import TABS
from solver_core.domains import BUILT_IN
from tests.browser.layout import PROJECTOR, clipped, picture_share, unexplained

# What is wrong with the cards in view: each has a picture and a caption, or says why it has none.
FAULTS = """() => {
  const faults = []
  for (const card of document.querySelectorAll(".panel:not([hidden]) .card:not([hidden])")) {
    const {view, trouble} = card.dataset
    if (trouble == "unavailable") continue
    if (trouble || "stale" in card.dataset) faults.push(`${view} is out of date`)
    const caption = card.querySelector(".caption").textContent
    if (!caption || /\\b(nan|inf|None)\\b|\\$/.test(caption)) faults.push(`${view}: ${caption}`)
    const bar = card.querySelector(".progress").getBoundingClientRect()
    if (bar.width && !("busy" in card.dataset)) faults.push(`${view} shows progress while idle`)
    if (card.scrollHeight > card.clientHeight + 2) faults.push(`${view} overflows`)
  }
  for (const broken of document.querySelectorAll("[data-mjx-error]")) faults.push(broken.outerHTML)
  return faults
}"""


def assert_sound(dashboard, where):
    page = dashboard.page
    faults = dashboard.troubles() + page.evaluate(FAULTS) + clipped(page) + unexplained(page)
    assert faults == [], where


@pytest.mark.parametrize("tabs", [TABS[:5], TABS[5:]], ids=["operator", "method"])
def test_every_tab_on_every_domain(open_dashboard, tabs):
    dashboard = open_dashboard(f"tab={tabs[0]}&level=3", size=PROJECTOR)
    for tab in tabs:
        dashboard.tab(tab)
        for domain in (*BUILT_IN, "polygon"):
            level = 2 if domain in ("cube", "ball", "sphere", "torus", "polygon") else 3
            dashboard.page.evaluate("fracviz.set", {"domain": domain, "level": str(level)})
            assert_sound(dashboard.settle(), (tab, domain))
            assert picture_share(dashboard.page) >= 0.5, (tab, domain)


def steps_of_all_lessons(dashboard, presented):
    """Opens the first lesson of each kind from the menu, and pages through to the last one."""
    page = dashboard.page
    for kind in ("lesson", "experiment"):
        names = [name for name, lesson in LESSONS.items() if lesson.kind == kind]
        page.click("#lessons summary")
        assert "$" not in page.inner_text("#lessons")
        page.click(f"[data-lesson={names[0]}]")
        if presented:
            dashboard.settle().page.click("#present")
        for step in (step for name in names for step in LESSONS[name].steps):
            words = max(step.prose.split("$")[::2], key=len)
            assert words.strip() in dashboard.settle().page.text_content("#guide-text")
            yield step
            page.keyboard.press("PageDown")
        dashboard.settle()
        if presented:
            page.click("#present")
        assert dashboard.settle().page.locator("#guide").is_hidden()


def test_every_step_of_every_lesson(open_dashboard):
    dashboard = open_dashboard("level=2&f=x", size=PROJECTOR)
    page = dashboard.page
    for step in steps_of_all_lessons(dashboard, presented=False):
        assert_sound(dashboard, step.link)
        card = dashboard.card(step.settings["focus"])
        box = card.bounding_box()
        assert card.get_attribute("data-trouble") == ""
        assert box["y"] + box["height"] <= page.viewport_size["height"], step.link
        assert picture_share(page) >= 0.5, step.link
        assert not re.search(r"[$]|Try\s+Try|running dashboard", page.inner_text("#guide"))

    page.evaluate("history.go(-2)")
    page.wait_for_function("document.querySelector('[data-param=f] input')?.value == 'x'")


def test_every_step_of_every_lesson_can_be_presented(open_dashboard):
    dashboard = open_dashboard("level=2", size=PROJECTOR)
    for step in steps_of_all_lessons(dashboard, presented=True):
        assert picture_share(dashboard.page) >= 0.65, step.link
        assert clipped(dashboard.page) == [], step.link
    assert_sound(dashboard, "after presenting")


def test_a_presented_lesson_keeps_its_view_and_obeys_a_remote_control(open_dashboard):
    dashboard = open_dashboard("lesson=decimation&step=1")
    dashboard.page.click("#present")
    dashboard.control("s").locator("[type=range]").press("PageDown")
    assert dashboard.settle().value("s") == "0.25"
    assert dashboard.page.inner_text("#guide-place") == "Step 2 of 4"
    assert dashboard.page.locator(".card:visible").get_attribute("data-view") == "spectrum"
