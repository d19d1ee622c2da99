"""The layout at a projector, on laptops and on a phone. `test_walk.py` presents every lesson."""

from tests.browser.layout import LAPTOPS, PHONE, PROJECTOR, clipped, in_sight, picture_share

SLIDERS = ".main-controls > :not([hidden]) [type=range]"


def resize(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.evaluate("() => new Promise(requestAnimationFrame)")


def test_presenting_folds_all_away_but_the_sliders_that_matter(open_dashboard):
    dashboard = open_dashboard("lesson=solids&step=2&level=2&presentation=1", size=PROJECTOR)
    page = dashboard.page
    folded = [
        page.locator("#equation"),
        page.locator(".strip"),
        page.locator("#panel-solution [data-param=lock]"),
    ]
    for size in (*LAPTOPS, (1024, 768), PROJECTOR):
        resize(page, size)
        assert picture_share(page) >= 0.65
        assert clipped(page) == []
        assert in_sight(dashboard.control("s")) and in_sight(page.locator("#guide-task"))
    assert not any(part.is_visible() for part in folded)
    page.click("#unfold")
    assert all(part.is_visible() for part in folded)
    page.click("#unfold")

    page.click("#guide-close")
    assert all(map(in_sight, dashboard.settle().page.locator(SLIDERS).all()))
    assert picture_share(page) >= 0.65
    page.click(".card:visible [data-turn='1']")
    assert dashboard.settle().page.locator(".card:visible").get_attribute("data-view") == "profile"
    assert picture_share(page) >= 0.65


def test_the_sliders_and_the_equation_stay_in_sight_while_a_problem_is_edited(open_dashboard):
    dashboard = open_dashboard("level=2&bc=robin&kappa=1&a=1%2Bx^2&f=sin(pi*x)*y^2")
    page = dashboard.page
    dashboard.control("tol")
    for size in (PROJECTOR, *LAPTOPS, PHONE):
        resize(page, size)
        if size == PHONE:
            page.evaluate("scrollTo(0, 0)")
            assert in_sight(dashboard.card("solution").locator(".picture"))
        else:
            assert clipped(page) == []
        for name in ("f", "a"):
            box = dashboard.control(name).locator("input")
            box.click()
            wanted = [box, page.locator("#equation"), *page.locator(SLIDERS).all()]
            assert [part for part in wanted if not in_sight(part)] == [], (size, name)

    picture = dashboard.open("lesson=decimation").page.locator(".card[data-main]:visible .picture")
    assert in_sight(picture) and in_sight(page.locator("#guide-next"))
