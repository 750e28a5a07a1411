"""How oilcast's schedulers and workers differ from Dask's defaults."""

LOOPBACK = "127.0.0.1"
# Dask always serves HTTP. By default it does so on every interface, and probes an outside address
# to find its own. Here it serves only a health check, on any free port of the loopback interface.
HEALTH_CHECK_ADDRESS = f"{LOOPBACK}:0"

DASK_SETTINGS = {
    # A plugin may hold the GIL and so stop the heartbeat, which must not count as a dead worker.
    "distributed.scheduler.worker-ttl": None,
    "distributed.scheduler.http.routes": ["distributed.http.health"],
    "distributed.worker.http.routes": ["distributed.http.health"],
    "distributed.worker.profile.enabled": False,
    # Tasks keep nothing that could be spilled to disk, so a paused worker would never resume.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    "distributed.admin.tick.limit": "1 day",
    # With no dashboard to feed, frequent timers would only take time from the fits.
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    # With Dask's own low threshold, which later jobs inherit, malloc returns freed memory to the
    # system at once, and every new array has to be paged in again.
    "distributed.nanny.pre-spawn-environ": {
        "MALLOC_TRIM_THRESHOLD_": 2**27,  # 128 MiB
        "MALLOC_MMAP_THRESHOLD_": 2**25,  # 32 MiB
    },
}
