"""The environment variables of jobs and workers."""

# How a run tells its local jobs where it is, and how to reach its cluster.
OWNER, CLUSTER = "OILCAST_OWNER_PID", "OILCAST_CLUSTER"

# Threads would only slow matrices this small, and could change the order of their sums.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
