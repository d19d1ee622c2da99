"""Drives the dashboard as a user does. Every method that acts returns once the page has settled."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

PATIENCE_MS = 60_000
SERVE = [sys.executable, "-m", "fracviz", "--port", "0", "--no-browser"]

_PLOTTED = """(plot) => {
  const series = {}
  for (const {name, data_source: {data}} of plot.renderers.slice(1))
    series[name] = {x: Array.from(data.x), y: Array.from(data.y ?? [])}
  return series
}"""


@contextmanager
def running_server(command, **options):
    """Runs a command that prints the address that it serves at, and gives that address."""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    ) as process:
        relay = threading.Thread(target=lambda: [print(line, end="") for line in process.stdout])
        try:
            printed = ""
            while not (found := re.search(r"http://\S+", printed)):
                line = process.stdout.readline()
                assert line, f"The server stopped:\n{printed}"
                printed += line
            relay.start()
            yield found[0]
        finally:
            process.kill()
            if relay.is_alive():
                relay.join(5)


def copy_link(page):
    """Press Copy link in a page or frame, and wait for its notice, however briefly it shows."""
    notice = page.locator("#copied")
    notice.evaluate("""(notice) => {
      const note = () => notice.checkVisibility() && notice.setAttribute("data-seen", "")
      new MutationObserver(note).observe(notice, {attributeFilter: ["hidden"]})
    }""")
    page.locator("#copy-link").click()
    expect(notice).to_have_attribute("data-seen", "")


class Dashboard:
    def __init__(self, page, url):
        self.page = page
        self.url = url
        self.faults = []
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(f"{error}\n{error.stack}"))
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.on("request", self._check_request)

    def _check_request(self, request):
        target = urlsplit(request.url)
        if target.scheme not in ("data", "blob") and target.netloc != urlsplit(self.url).netloc:
            self.faults.append(f"Outside request: {request.url}")

    def open(self, query=""):
        self.page.goto(f"{self.url}?{query.removeprefix('?')}")
        return self.settle()

    def settle(self):
        """Wait until every visible card shows its final result, or its notice."""
        try:
            self.page.wait_for_function("!document.documentElement.hasAttribute('data-busy')")
        except PlaywrightTimeout:
            busy = self.page.locator("[data-card][data-busy]").all()
            cards = [card.get_attribute("data-card") for card in busy]
            raise AssertionError(f"{self.page.url} is busy: {cards} {self.faults}") from None
        return self

    def control(self, name):
        """The visible control of a parameter, with the sidebar's fold opened if need be."""
        fold = self.page.locator(f".fold:visible:not([open]):has([data-param={name}]) > summary")
        if fold.count():
            fold.click()
        return self.page.locator(f"[data-param={name}]:visible").first

    def set(self, **values):
        """Type, pick or switch each value in turn, in its control."""
        for name, value in values.items():
            control = self.control(name)
            kind = control.get_attribute("class").split()[1]
            if kind == "switch":
                control.locator("input").set_checked(value)
            elif kind == "list":
                control.locator("select").select_option(str(value))
            elif kind == "segments":
                control.locator(f"[value='{value}']").click()
            else:
                box = control.locator("[type=text]")
                # Or the answer to the value before could come between selecting and typing.
                box.dispatch_event("input")
                box.fill(str(value))
                box.press("Enter")
        return self.settle()

    def value(self, name):
        """What the box or list of a parameter shows."""
        return self.control(name).locator("[type=text], select").input_value()

    def tab(self, name):
        self.page.click(f"[data-tab={name}]")
        return self.settle()

    def card(self, key):
        """The card of a view in the open tab, by `View.key()`."""
        return self.page.locator(f".panel:not([hidden]) [data-view={key}]")

    def caption(self, key):
        """A card's caption, less its typeset formulas."""
        return self.card(key).locator(".caption").inner_text()

    def plotted(self, key):
        """The data in a chart card's plot, as {label: {"x": [...], "y": [...]}}."""
        return self.plot(key).evaluate(_PLOTTED)

    def plot(self, key):
        """A handle on the Bokeh plot in a card."""
        return self.card(key).locator(".plot").evaluate_handle("(holder) => holder.plot")

    def troubles(self):
        """The text of every error notice that can be seen."""
        notices = "[data-trouble=error] .trouble:visible, #failure:visible, #notice:visible"
        return self.page.locator(notices).all_inner_texts()

    def figures(self):
        """The strip's figures, as text, by name."""
        cells = self.page.locator("dl:not([hidden]) > :not([hidden]) > [data-figure]")
        return dict(cells.evaluate_all("all => all.map(e => [e.dataset.figure, e.textContent])"))

    def error(self):
        """The strip's relative error as a share, and the word in brackets after it."""
        percent, word = re.fullmatch(r"([\d.]+)% \((\w+)\)", self.figures()["error"]).groups()
        return float(percent) / 100, word

    def download(self, extension, key=None):
        """The path of a file from a card's download menu, or from the page's."""
        menu = self.card(key).locator(".menu") if key else self.page.locator("#downloads")
        menu.locator("summary").click()
        with self.page.expect_download() as event:
            menu.locator(f"[data-download={extension}]:visible").click()
        path = Path(event.value.path())
        return path.rename(path.with_suffix(f".{extension}"))
