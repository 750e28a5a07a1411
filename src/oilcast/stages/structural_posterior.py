"""The structural VAR's posterior outside the workflow: from an output folder, or estimated now."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.archive import Archive
from oilcast.data.vintage import Vintage
from oilcast.plan.fits import Fit, fits_by_seed
from oilcast.plan.names import model_key
from oilcast.plan.study_data import StudyData, structural_data
from oilcast.store import netcdf
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.chains import Chains, pool_draws
from oilcast.structural.design import Design
from oilcast.structural.task import StructuralChain, structural_chains


@dataclass(frozen=True)
class CurrentPosterior:
    """Posterior draws, applied to the newest data, which may be newer than those of their fit."""

    task: StructuralChain
    draws: StructuralDraws
    sample: Vintage
    """The data that `draws` explain."""
    vintage: Month
    """When `sample` was known."""
    fitted_vintage: Month

    @property
    def shock_names(self) -> list[str]:
        return list(self.task.options.impact)

    @property
    def production(self) -> float:
        """World production in the sample's last month, in thousand barrels a day."""
        return float(self.sample["production"][-1])

    def describe(self) -> str:
        """A sentence that says which model it is, and which data it was estimated on."""
        task = self.task
        return (
            f"The structural VAR was estimated on the vintage {self.fitted_vintage}, with "
            f"specification {task.specification}, supply bound {task.supply_bound:g} and "
            f"{task.options.volatility} volatility."
        )


class _Estimate(NamedTuple):
    """The fits that make up one posterior, and their data."""

    data: StudyData
    fits: list[Fit]

    def is_stored(self, out: Path) -> bool:
        return all((out / fit.path).is_file() for fit in self.fits)


def apply_to_newest_data(
    task: StructuralChain, chains: Chains, fitted: StudyData, *, archive: Archive, month: Month
) -> CurrentPosterior:
    """Pool the chains' draws, and apply them to the vintage of `month` if that has their series.

    A sample or vintage that the config fixes stays as it is.
    """
    try:
        current = structural_data(task, archive, month, every=1)
    except InputError:
        current = fitted
    design = Design.from_vintage(current.sample, task.options)
    months_since_fit = (current.sample.month - fitted.sample.month).n
    draws = pool_draws(design, chains, months_since_fit=months_since_fit)
    return CurrentPosterior(task, draws, current.sample, current.vintage, fitted.vintage)


def is_stored(archive: Archive, config: Config, *, month: Month) -> bool:
    """Whether `load_or_estimate` would find its posterior in the config's output folder."""
    return _choose_estimate(archive, config, month).is_stored(config.out)


def load_or_estimate(
    archive: Archive, config: Config, *, month: Month, tell: Callable[[str], object]
) -> CurrentPosterior:
    """Return the posterior of the config's first specification and supply bound, as of `month`.

    It is that month's own if the output folder has it, or else the one that a run stored for the
    last vintage on the schedule of `studies_every`. Failing both, it is estimated in this process
    and stored under the names that a run gives it. `tell` is then given a line for the user.
    """
    data, fits = _choose_estimate(archive, config, month)
    out = config.out
    if missing := [fit for fit in fits if not netcdf.is_intact(out / fit.path)]:
        from oilcast.stages.fit import fit_and_store  # It imports Dask, which is slow.

        tell(
            f"Estimating the structural VAR on the vintage {data.vintage}, which may take a "
            f"minute. It will be kept in {out}."
        )
        for fit in missing:
            fit_and_store(out, _structural_study(config), data.sample, fit)

    chains = defaultdict(list)
    for fit in fits:
        chains[fit.seed].append(netcdf.load(out / fit.path))
    task = structural_chains(config)[0]
    return apply_to_newest_data(task, chains, data, archive=archive, month=month)


def _structural_study(config: Config) -> Config:
    return config.model_copy(update={"studies": ["structural"]})


def _choose_estimate(archive: Archive, config: Config, month: Month) -> _Estimate:
    """The estimate on the newest data that is stored, or else on the newest that will do."""
    tasks = structural_chains(config)[: config.structural.chains]
    estimates = []
    errors = []
    for every in dict.fromkeys([1, config.studies_every]):
        try:
            data = structural_data(tasks[0], archive, month, every=every)
        except InputError as error:
            errors.append(error)
            continue
        fits = []
        for task in tasks:
            fits += fits_by_seed(task, data.sample, model_key(task), config.seeds)
        estimate = _Estimate(data, fits)
        if data.vintage > month:
            raise InputError(
                f"the config has the structural VAR estimated on the data of {data.vintage}, which "
                f"were not known in {month}; unset structural.vintage and structural.sample"
            )
        if estimate.is_stored(config.out):
            return estimate
        estimates.append(estimate)
    if not estimates:
        raise InputError(f"{errors[0]}, which {tasks[0].title} needs")
    return estimates[0]
