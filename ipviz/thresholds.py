"""Sizes at which the package changes method or refuses. Points are counted without repeats."""

MAX_CLUSTERS = 1_000

# Searches keep one float for each pair of a point and a cluster.
MAX_POINTS_TIMES_CLUSTERS = 200_000_000

# Up to here a run is promised to stay the same, step for step. Beyond, sums come from closed forms
# or matrix products where they can, which round differently.
PLAIN_POINTS = 5_000

# Up to here every pairwise distance is measured. Beyond, unless there is a closed form, only points
# that bounds cannot clear are measured, and the other figures of `Run.audit` are estimates.
EXACT_POINTS = 100_000

# Up to here NumPy on a stored matrix is quick, and saves waiting for Numba to compile.
UNCOMPILED_POINTS = 400

# A sparse matrix of up to this many cells is simply made dense.
DENSE_CELLS = 1_000_000

# A function as the metric is called from Python for every pair of rows.
FUNCTION_ROWS = 5_000
