"""How oilcast's schedulers and workers differ from Dask's defaults."""

LOOPBACK = "127.0.0.1"
# Left to itself, Dask serves HTTP on every interface, and probes an outside address for its own.
HEALTH_CHECK = f"{LOOPBACK}:0"
SETTINGS = {
    "distributed.scheduler.worker-ttl": None,  # A plugin may hold the GIL, and so the heartbeat.
    "distributed.scheduler.http.routes": ["distributed.http.health"],
    "distributed.worker.http.routes": ["distributed.http.health"],
    "distributed.worker.profile.enabled": False,
    # Tasks keep nothing that could be spilled, so a paused worker would never resume.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    "distributed.admin.tick.limit": "1 day",
    # With no dashboard to feed, these timers would only take time from the fits.
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    # Under Dask's own threshold, which later jobs inherit, every array is paged in afresh.
    "distributed.nanny.pre-spawn-environ": {
        "MALLOC_TRIM_THRESHOLD_": 2**27,
        "MALLOC_MMAP_THRESHOLD_": 2**25,
    },
}
