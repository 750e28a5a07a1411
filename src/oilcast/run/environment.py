"""The environment in which the run, its jobs and its workers execute."""

# A run sets these for its local jobs: its process id, and how to reach its cluster, as JSON.
OWNER_PID_VARIABLE = "OILCAST_OWNER_PID"
CLUSTER_VARIABLE = "OILCAST_CLUSTER"
# A run sets these for all its jobs. The first is the hash of its plan. The second keeps Python from
# importing modules from the current folder, which for a job is the output folder.
PLAN_HASH_VARIABLE = "OILCAST_PLAN_SHA256"
SAFE_PATH_VARIABLE = "PYTHONSAFEPATH"
# On Windows a run also sets this, to the path of its Python, for the command that starts a job.
PYTHON_VARIABLE = "OILCAST_PYTHON"

# Imports create many objects and no garbage, so Python's collector is told to run less often.
ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000

# More threads would only slow matrices this small, and could change the order of their sums.
ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",  # Apple's Accelerate
    "NUMBA_NUM_THREADS": "1",
}
