"""Measures the text of a Matplotlib figure as it is drawn."""

from itertools import combinations

from matplotlib.backends.backend_agg import RendererAgg


class _Recorder(RendererAgg):
    def __init__(self, *size):
        super().__init__(*size)
        self.texts = {}

    def draw_text(self, *arguments, mtext=None, **options):
        if mtext is not None:
            self.texts[mtext] = None


def collisions(figure):
    """Each pair of texts that overlap, and each text that leaves the figure."""
    renderer = _Recorder(int(figure.bbox.width), int(figure.bbox.height), figure.dpi)
    figure.draw(renderer)
    texts = {*renderer.texts, *figure.texts}  # a text of several lines is drawn without its artist
    boxes = [(each.get_text(), each.get_window_extent(renderer)) for each in texts]
    boxes = [(text, box) for text, box in boxes if text]
    assert boxes
    frame = figure.bbox.padded(1)
    outside = [(text,) for text, box in boxes if frame.count_contains(box.corners()) < 4]
    return outside + [(a, b) for (a, p), (b, q) in combinations(boxes, 2) if p.overlaps(q)]
