"""What every layer uses: errors, checks, the cache, cancelling and threads."""

from .arrays import Floats, Indices
from .cache import cached, empty_cache, size_of
from .cancel import Cancelled, cancellable, checkpoint
from .checks import whole
from .disk import open_disk_cache
from .errors import MeanError, quoted, unknown
from .files import check_target, replacing
from .progress import bar, counted, reporting
from .threads import MOST_THREADS, cores, serial_blas
