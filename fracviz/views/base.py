"""The base of every view."""

import re
from typing import Any, ClassVar

import param
from panel.viewable import Viewer

from fracviz.jobs import Job
from fracviz.state import State


class View(Viewer):
    """One picture, wired to the state.

    A subclass says what to compute (`job`) and how to draw the result (`draw`), and `tabs.TABS`
    lists it. The page puts it in a card, which takes care of the title, the caption, the stale
    mark, progress, cancelling, errors, downloads and enlarging. A view is made when its tab is
    first opened, and works only while it is visible. All its methods run on the event loop that
    every user shares, so they must take milliseconds.

    Titles, captions and labels are plain text in which `$TeX$` is typeset. Keep changing numbers
    outside the dollars, since each new formula costs the browser time, and keep users' text out.
    """

    title: ClassVar[str] = ""
    #: Names of State parameters that get a control at the top of the card.
    controls: ClassVar[tuple[str, ...]] = ()
    #: Buttons beside the controls: the name of a method, and its label.
    actions: ClassVar[dict[str, str]] = {}
    #: File extensions for the download menu. See `download`.
    formats: ClassVar[tuple[str, ...]] = ()
    #: The label of a button that opens a user's file in this view. See `read`.
    opens: ClassVar[str] = ""
    #: Whether a click on the view's table calls `clicked`, and one on its plot `tapped`.
    clickable: ClassVar[bool] = False
    #: Whether to follow a drag at once. Other views wait for the slider to rest.
    live: ClassVar[bool] = False
    #: The sliders whose new values need no new set-up, and so can be followed.
    dragged: ClassVar[tuple[str, ...]] = ("s",)
    #: The slider that the actions "play" and "pause" sweep, if the view has them.
    plays: ClassVar[str] = "s"
    #: Whether to stop work while the browser does not show the page.
    needs_audience: ClassVar[bool] = False
    #: Whether a running job goes on while another tab is open.
    persistent: ClassVar[bool] = False
    #: Whether the view is a bar of controls above the cards, which stays when a card is presented.
    is_bar: ClassVar[bool] = False

    caption = param.String("", doc="One sentence on what to look for, with the current numbers.")
    outdated = param.Event(doc="Set it to have `job` asked again though the state is unchanged.")

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state

    @classmethod
    def key(cls) -> str:
        """The name in links and in `data-view`: "node-growth" for NodeGrowthView."""
        return re.sub(r"(?<!^)(?=[A-Z])", "-", cls.__name__.removesuffix("View")).lower()

    @classmethod
    def has_body(cls) -> bool:
        return cls.__panel__ is not View.__panel__

    def __panel__(self) -> Any:
        """The card's body, asked for once: a Panel object that stretches both ways.

        It inherits the CSS variables --fv-bg, --fv-card, --fv-text, --fv-muted, --fv-line,
        --fv-accent and --fv-font-scale. Charts and tables need none: see `details`.
        """
        return None

    def job(self) -> Job | None:
        """The work for the current state, or None if there is none.

        It is asked for after every change, and nothing happens if it equals the last one.
        """
        raise NotImplementedError

    def draw(self, result: Any) -> None:
        """Draw a result of the job, whole or partial, and set `caption` from that result."""
        raise NotImplementedError

    def restyle(self) -> None:
        """Follow the options that need no job, such as the theme. Called after every change."""

    def unused(self) -> tuple[str, ...]:
        """The names in `controls` and `actions` that do not apply to this state, and are hidden."""
        return ()

    def details(self) -> dict[str, Any]:
        """What the page's own script draws for this view: a plot, its legend, a table."""
        return {}

    def download(self, extension: str) -> Job | None:
        """A job that returns the file's bytes, or None if the view's own script saves the file."""
        raise NotImplementedError

    def read(self, name: str, data: bytes) -> Job:
        """A job that parses a file that the user has chosen. Its result goes to `opened`."""
        raise NotImplementedError

    def opened(self, result: Any) -> None:
        """Use the result of `read`."""

    def clicked(self, row: int, column: int) -> None:
        """Respond to a click on a cell of the table. Row 0 holds the headings."""

    def tapped(self, x: float, y: float) -> None:
        """Respond to a click on the plot, at these data coordinates."""
