"""What the paper's figures show, computed from solutions."""

from .artefacts import RINGING_ORDER, is_unbounded, overshoot, sampled, source_within, wiggles
from .convergence import Convergence, converge, on_each_level
from .cylinder import extension, profile
from .families import Comparison, compare_families, in_each_family
from .growth import Fit, Growth, grow
from .inner_products import Orthogonality, orthogonality
from .spectrum import coarse_spectra, node_of_mode, reference_spectrum, sample_modes
from .walls import steepest_place, way_in
