"""The Study tab. `setup` fills `State.study` with rows, which the other views show."""

from fracviz.views.study.results import CasesView, ColumnsView, RateMapView
from fracviz.views.study.setup import StudyView

__all__ = ["CasesView", "ColumnsView", "RateMapView", "StudyView"]
