"""The environment variables of jobs and workers."""

# A run sets these for its local jobs: its process id, and how to reach its cluster, as JSON.
OWNER_PID_VARIABLE = "OILCAST_OWNER_PID"
CLUSTER_VARIABLE = "OILCAST_CLUSTER"

# More threads would only slow matrices this small, and could change the order of their sums.
ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
}
