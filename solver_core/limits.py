"""Every limit on the size of an input. Each is checked before the work that it guards."""

# Unknowns by dimension for k = 1; `unknowns` lowers them for higher orders. In 1D the limit is
# round-off, not memory: the condition number grows like n².
UNKNOWNS = {1: 200_000, 2: 4_500_000, 3: 2_200_000}
DASHBOARD_UNKNOWNS = {1: 20_000, 2: 600_000, 3: 300_000}
# Unknowns by dimension on graded and adaptive meshes, whose thin cells may need a factorisation.
REFINED_UNKNOWNS = {1: 200_000, 2: 1_000_000, 3: 300_000}
DASHBOARD_REFINED_UNKNOWNS = {1: 5_000, 2: 40_000, 3: 35_000}
# The least `accuracy` in the dashboard, which takes some seconds for the paper's problems.
DASHBOARD_ACCURACY = {1: 1e-6, 2: 1e-4, 3: 0.02}
# Unknowns by dimension for the Riesz operator, which also meshes the exterior, and iterates.
RIESZ_UNKNOWNS = {1: 200_000, 2: 1_100_000, 3: 40_000}
DASHBOARD_RIESZ_UNKNOWNS = {1: 20_000, 2: 70_000, 3: 6_000}
REFINED_RIESZ_UNKNOWNS = {1: 20_000, 2: 100_000, 3: 6_000}
DASHBOARD_REFINED_RIESZ_UNKNOWNS = {1: 5_000, 2: 10_000, 3: 1_000}
DASHBOARD_RIESZ_ACCURACY = {1: 1e-5, 2: 0.01, 3: 0.2}

# The most meshes that are tried for an `accuracy`.
ACCURACY_STEPS = 40
# The memory that an estimate of the error may take.
ESTIMATE_BYTES = 6_000_000_000

# Nodes λ̃, and so shifted solves. Turning them into shifts costs M̃³.
NODES = 1_000
DASHBOARD_NODES = 400

# Unknowns times eigenvectors that `Operator.eigenpairs` gives at once.
EIGENVECTOR_ENTRIES = 100_000_000

FORMULA_CHARACTERS = 1_000
FORMULA_DEPTH = 40
POINT_SOURCES = 500
# Pieces of cells on which a typed f is integrated: a base, and one more for so many cells.
LOAD_PIECES = 50_000
CELLS_PER_LOAD_PIECE = 10

POLYGON_VERTICES = 50_000
DASHBOARD_POLYGON_VERTICES = 200
# An outline may always have so many cells for each vertex, and a thinness of 2 for each.
POLYGON_CELLS = 50_000
POLYGON_CELLS_PER_VERTEX = 40
POLYGON_THINNESS = 4_500  # perimeter² / area, which is 4,008 for a strip of 1,000 by 1
VERTEX_FILE_BYTES = 3_000_000
GEOMETRY_FILE_BYTES = 10_000_000

MESH_FILE_BYTES = 500_000_000
MESH_CELLS = 10_000_000
MESH_REGIONS = 500
UPLOAD_BYTES = 10_000_000
UPLOAD_CELLS = 500_000
# What the process that reads a mesh file may use: a base, and more for each byte of the file.
READER_CPU_SECONDS = (10.0, 5e-6)
READER_MEMORY_BYTES = (1_000_000_000, 100)
READERS_AT_ONCE = 2

# The final time of `evolve`. The next two hold where it takes steps.
TIME = 1_000_000_000_000
STEPPED_TIME = 100_000
STEPS = 1_000_000
FRAMES = 10_000
# The largest run that `evolve` chooses by itself, with no level and for an `accuracy`: its unknowns
# by dimension, and its unknowns times its time steps.
CHOSEN_UNKNOWNS = {1: 20_000, 2: 270_000, 3: 280_000}
CHOSEN_WORK = 40_000_000
ACCURACY_WORK = 120_000_000
# The times at which a step must end, so that no pulse of a typed formula is missed.
PULSES = 100_000
DASHBOARD_STEPPED_UNKNOWNS = {1: 20_000, 2: 70_000, 3: 10_000}
DASHBOARD_EVENTS = 300
# States that a run keeps, from which it can go back to any time.
KEPT_MOMENT_BYTES = 200_000_000

STUDY_CASES = 100_000
DASHBOARD_STUDY_CASES = 2_000

# Samples of a random field in one call, and those times its points.
SAMPLES = 1_000_000
SAMPLE_ENTRIES = 250_000_000
DASHBOARD_FIELD_POINTS = {1: 20_000, 2: 140_000, 3: 40_000}
# Kriging holds a dense matrix of this size.
OBSERVATIONS = 10_000
# The covariances of every station with every node, which are kept where no factor fits.
KEPT_COVARIANCE_BYTES = 1_000_000_000
DASHBOARD_OBSERVATIONS = 1_000
OBSERVATION_FILE_BYTES = 5_000_000
MAP_CELLS = 4_000_000

# One Cholesky factor of a group of shifts, or all that are kept for repeated solves.
FACTOR_BYTES = 2_000_000_000
# A page saved as one file: its states, their unknowns together, and its size.
EXPORT_STATES = 2_500
EXPORT_UNKNOWNS = 60_000_000
EXPORT_BYTES = 50_000_000

# Meshes, matrices and reduced bases kept between solves, shared by all threads.
CACHE_BYTES = 1_500_000_000
# Finished pictures and plots, shared by all sessions of the dashboard.
KEPT_RESULT_BYTES = 200_000_000
# What the dashboard keeps on disk for its next start.
DISK_CACHE_BYTES = 20_000_000


def unknowns(dim: int, k: int, *, dashboard: bool = False) -> int:
    """The most unknowns allowed. Rows of the matrices are about twice as full for k ≥ 2."""
    most = (DASHBOARD_UNKNOWNS if dashboard else UNKNOWNS)[dim]
    return most if k == 1 or dim == 1 else most // 2
