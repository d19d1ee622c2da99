"""What a new user finds with no manual: the way in, the gallery, the tabs, and Back and Forward."""

from playwright.sync_api import expect

from tests.browser.layout import PHONE, in_sight
from tests.browser.scenes import drawn


def open_tab(dashboard):
    return dashboard.settle().page.get_attribute("[role=tab][aria-selected=true]", "data-tab")


def test_the_first_screen_leads_to_a_heavy_tail_and_back(open_dashboard):
    dashboard = open_dashboard("level=3&s=0.4")
    page = dashboard.page
    assert in_sight(page.locator("#way-in p")) and "drag" in page.inner_text("#way-in")
    page.get_by_text("See the gallery").click()
    page.locator("#gallery img").evaluate_all("(all) => Promise.all(all.map((i) => i.decode()))")
    page.get_by_text("A heavy tail", exact=True).click()
    assert open_tab(dashboard) == "time" and "A heavy tail" in dashboard.caption("tails")
    page.go_back()
    expect(page.locator("#way-in")).to_be_visible()
    assert (dashboard.settle().value("s"), dashboard.value("level")) == ("0.4", "3")


def test_the_first_screen_leads_to_a_drawn_shape_solved_to_a_thousandth(open_dashboard):
    dashboard = open_dashboard("level=2&tab=solution&s=0.75")
    page = dashboard.page
    dashboard.control("domain").locator("select").select_option(label="Drawn polygon")
    dashboard.settle()
    assert in_sight(page.locator("#polygon button")) and in_sight(page.locator("#polygon svg"))
    page.get_by_text("Draw a new one").click()
    for x, y in (20, 20), (150, 30), (80, 150):
        page.locator("#polygon svg").click(position={"x": x, "y": y})
    page.locator("#polygon").get_by_text("Finish").click()
    dashboard.control("accuracy").get_by_text("0.1%").click()
    error, word = dashboard.settle().error()
    assert 1e-4 < error <= 1e-3 and word == "estimated"
    assert dashboard.control("level").locator("[type=range]").is_disabled()
    page.wait_for_url("**accuracy=0.001*")

    dashboard.set(accuracy=0.1).tab("convergence")
    dashboard.card("cost").get_by_text("Go back to levels").click()
    assert dashboard.settle().plotted("cost") and dashboard.troubles() == []


def test_back_and_forward_follow_the_tabs_without_loading_the_page(open_dashboard):
    dashboard = open_dashboard("level=2")
    page = dashboard.page
    groups = page.locator(".bar nav > div").evaluate_all(
        "(all) => all.map((group) => [...group.children].map((part) => part.textContent))"
    )
    assert groups[1] == ["What the operator does", "Solution", "Time", "Random", "Study"]
    assert groups[2][0] == "How the method works" and len(groups[2]) == 6
    page.evaluate("window.sameDocument = true")
    dashboard.tab("solution").set(s=0.6).tab("mesh")
    for move, tab, s in [
        (page.go_back, "solution", "0.6"),
        (page.go_back, "overview", "0.25"),
        (page.go_forward, "solution", "0.6"),
        (page.go_forward, "mesh", "0.6"),
    ]:
        move()
        expect(page.locator(f"#panel-{tab}")).to_be_visible()
        assert (open_tab(dashboard), dashboard.value("s")) == (tab, s)
    assert page.evaluate("window.sameDocument")


def test_a_lessons_numbers_are_marked_in_its_picture(open_dashboard):
    dashboard = open_dashboard("lesson=peninsula&step=2")
    spots = drawn(dashboard.card("covariance")).locator(".spot")
    expect(spots).to_have_count(2)
    assert all(value in dashboard.page.inner_text("#guide") for value in spots.all_text_contents())
    dashboard.page.click("#guide-next")
    assert "0.82" in dashboard.settle().card("correlation").locator(".legend").inner_text()


def test_a_phone_has_the_way_in_the_gallery_and_the_pair(open_dashboard):
    dashboard = open_dashboard("level=2", size=PHONE)
    page = dashboard.page
    page.get_by_text("See the gallery").click()
    page.get_by_text("A heavy tail", exact=True).click()
    scene = drawn(dashboard.settle().card("fractional"))
    assert scene.locator("canvas").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
    assert in_sight(dashboard.card("fractional").locator(".picture"))
