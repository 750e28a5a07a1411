"""The environment in which the run, its jobs and its workers execute."""

# A run sets these for its local jobs: its process id, and how to reach its cluster, as JSON.
OWNER_PID_VARIABLE = "OILCAST_OWNER_PID"
CLUSTER_VARIABLE = "OILCAST_CLUSTER"

# Imports create many objects and no garbage, so Python's collector is told to run less often.
ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000

# More threads would only slow matrices this small, and could change the order of their sums.
ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
}
