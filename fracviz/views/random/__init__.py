"""The Random tab: a Matérn field, its covariance and variance, and kriging."""

from fracviz.views.random.cards import CorrelationView, CovarianceView, SampleView, VarianceView
from fracviz.views.random.subject import SUBJECT

VIEWS = (SampleView, CovarianceView, VarianceView, CorrelationView)

__all__ = ["SUBJECT", "VIEWS"]
