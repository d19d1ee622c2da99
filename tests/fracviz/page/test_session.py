"""A session with views whose jobs the tests control, and no browser."""

from dataclasses import replace

import pytest

from fracviz.jobs import Job, Unavailable
from fracviz.page.session import Session
from fracviz.page.subjects import POISSON
from fracviz.views.base import View
from fracviz.views.tabs import TABS, Tab
from tests.fracviz.waiting import Gate, until

CARD = "overview/echo"


class Browser:
    """Keeps what a session tells it."""

    def __init__(self):
        self.session = Session({"level": "1"}, lambda: None, lambda name, view: None)
        self.topics, self.notice = {}, []

    def send(self, **message):
        self.session.receive(message)
        return self.card()

    def card(self):
        news = self.session.news()
        self.notice = news.get("notice", self.notice)
        for topic, facts in news.get("topics", {}).items():
            self.topics.setdefault(topic, {}).update(facts)
        return self.topics[CARD]

    def settled(self):
        until(lambda: not self.card()["busy"])
        return self.topics[CARD]


@pytest.fixture
def gate():
    return Gate()


@pytest.fixture
def browser(monkeypatch, gate):
    class EchoView(View):
        live = True

        def job(self):
            if self.state.k == 3:
                raise Unavailable("Not for k = 3.")
            return Job(gate, (self.state.s, self.state.r))

        def draw(self, result):
            self.caption = f"{result[0]} {1 / (result[1] - 1):g}"

    monkeypatch.setitem(TABS, "overview", Tab("", (EchoView,)))
    monkeypatch.setitem(TABS, "solver", Tab("", ()))
    opened = Browser()
    until(lambda: gate.started)
    yield opened
    opened.session.close()


def test_a_drag_finishes_the_running_job_and_then_only_the_latest(browser, gate):
    for s in ("0.3", "0.4", "0.5"):
        assert browser.send(set={"s": s})["stale"]
    gate.open.set()
    card = browser.settled()
    assert (card["caption"], card["stale"]) == ("0.5 -2", False)
    assert gate.started == [(0.25, 0.5), (0.5, 0.5)]


@pytest.mark.parametrize(
    "message",
    [{"set": {"r": "2"}}, {"set": {"tab": "solver"}}],
    ids=["another problem", "another tab"],
)
def test_work_that_nobody_will_see_is_stopped(browser, gate, message):
    assert browser.send(**message)["stale"] or not browser.card()["caption"]
    assert until(lambda: gate.cancelled) == [(0.25, 0.5)]


def test_closing_stops_the_work(browser, gate):
    browser.session.close()
    assert until(lambda: gate.cancelled) == [(0.25, 0.5)]


def test_cancel_and_resume(browser, gate):
    card = browser.send(action="cancel", card=CARD)
    assert (card["cancelled"], card["stale"], card["busy"]) == (True, True, False)
    until(lambda: gate.cancelled)
    gate.open.set()
    browser.send(action="resume", card=CARD)
    assert not browser.settled()["stale"]


def test_an_exception_is_a_notice_and_the_next_change_recovers(browser, gate):
    gate.open.set()
    browser.settled()
    browser.send(set={"r": "1"})
    card = browser.settled()
    assert "ZeroDivisionError" in card["trouble"]["text"]
    assert (card["caption"], card["stale"]) == ("0.25 -2", True)
    assert browser.send(set={"k": "3"})["trouble"]["kind"] == "unavailable"
    browser.send(set={"r": "2", "k": "1"})
    card = browser.settled()
    assert (card["caption"], card["stale"], card["trouble"]) == ("0.25 1", False, {})


def test_a_refused_value_changes_nothing(browser):
    browser.send(set={"s": "0.5", "level": "20"})
    assert "limit" in browser.notice[0]
    assert (browser.topics["values"]["s"], browser.topics["values"]["level"]) == ("0.25", "1")


def test_nothing_is_sent_twice(browser, gate):
    gate.open.set()
    until(lambda: not browser.card()["busy"] and not browser.topics["summary"]["busy"])
    assert browser.session.news() == {}


def test_a_view_that_needs_an_audience_stops_while_the_page_is_unseen(browser, gate):
    type(browser.session.cards[CARD].view).needs_audience = True
    browser.send(seen=False)
    until(lambda: gate.cancelled)
    gate.open.set()
    browser.send(seen=True)
    assert not browser.settled()["stale"]


def test_a_tab_with_its_own_subject_never_shows_the_poisson_problems_figures(browser, monkeypatch):
    class QuietView(View):
        def job(self):
            return None

    own = replace(POISSON, summary=QuietView, equation=lambda state: ["1 = 1"])
    monkeypatch.setitem(TABS, "solver", Tab("", (), own))
    until(lambda: browser.card() and browser.topics["summary"].get("figures"))
    browser.send(set={"tab": "solver"})
    assert browser.topics["summary"]["figures"] == {}
    assert browser.topics["page"]["equation"] == ["1 = 1"]
    browser.send(set={"tab": "overview"})
    until(lambda: browser.card() and browser.topics["summary"]["figures"])
