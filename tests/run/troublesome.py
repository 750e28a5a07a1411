"""A plugin whose model hangs or fails on request, without that changing its results.

A test asks by creating the file `raise`, `raise_once` or `hold` in the folder $TEST_SIGNALS.
"""

import os
import time
from contextlib import suppress
from pathlib import Path

import oilcast

SIGNALS = Path(os.environ["TEST_SIGNALS"])


@oilcast.register("troublesome")
class Troublesome(oilcast.Model):
    needs = ("real_wti",)

    def seconds(self, months):
        return 1.0

    def fit(self, vintage, rng):
        if str(vintage.month) == "2008-02":
            if (SIGNALS / "raise").exists():
                raise ZeroDivisionError("on request")
            with suppress(FileNotFoundError):
                (SIGNALS / "raise_once").unlink()
                raise ZeroDivisionError("on request")
            while (SIGNALS / "hold").exists():
                (SIGNALS / f"worker-{os.getpid()}-{os.environ.get('SLURM_JOB_ID', 0)}").touch()
                time.sleep(0.1)
        return oilcast.forecast_tree({"wti": rng.normal(-1.5, 0.1, (self.draws, 24))})
