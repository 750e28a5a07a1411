"""What a Dask worker does with a batch of fits."""

import time
import traceback
from functools import lru_cache
from pathlib import Path

import dask

from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.errors import InputError
from oilcast.execution import layout, store
from oilcast.execution.compute import compute_and_store
from oilcast.execution.fits import Fit
from oilcast.execution.plan import Plan, load_plan
from oilcast.execution.studies import build_task
from oilcast.months import Month


def run_batch(config: Config, vintage: Vintage, fits: list[Fit]) -> dict[Fit, str]:
    """Returns the traceback of each fit that raised."""
    failures = {}
    for fit in fits:
        try:
            # A task is run again if its worker died, perhaps after some of its fits.
            if not store.is_whole(config.out / fit.path):
                # On a worker xarray would ask the scheduler for a lock at each step of a write.
                with dask.config.set(scheduler="synchronous"):
                    compute_and_store(fit, build_task(fit.model, config), vintage, config.out)
        except InputError as error:
            failures[fit] = f"{layout.USER_MISTAKE}{error}"
        except Exception:
            failures[fit] = traceback.format_exc()
    return failures


# A worker may outlive a run, so what it remembers goes by the run's name.
@lru_cache(maxsize=1)
def _plan(out: Path, run: str) -> Plan:
    return load_plan(out)


@lru_cache(maxsize=64)
def _vintage(out: Path, run: str, month: Month) -> Vintage:
    return _plan(out, run).vintage(month)


def run_planned(out: Path, run: str, fits: list[Fit]) -> tuple[dict[Fit, str], float]:
    """Fits of one vintage or one study. Returns the failures and the processor seconds."""
    plan, first = _plan(out, run), fits[0]
    is_study = first.model in plan.samples
    seen = plan.samples[first.model] if is_study else _vintage(out, run, first.month)
    started = time.thread_time()
    return run_batch(plan.config, seen, fits), time.thread_time() - started
