"""The data that each in-sample study is fitted on, which move on less often than the forecasts'."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.data.archive import Archive
from oilcast.data.ex_post import fixed_sample
from oilcast.data.vintage import Vintage
from oilcast.likelihood.fit import check_series
from oilcast.models.base import Model
from oilcast.models.studies import LikelihoodStudy


class StudyData(NamedTuple):
    """A study's series, and the vintage in which they were known."""

    sample: Vintage
    vintage: Month


def scheduled_vintage(newest: Month, *, every: int) -> Month:
    """The last month up to `newest` on a schedule of one month in `every`.

    The schedule is fixed in the calendar, so that 12 gives Decembers and 3 the ends of quarters.
    """
    months_since = (newest.ordinal + 1) % every  # The ordinal 0 is a January.
    return newest - months_since


def study_data(task: Model, archive: Archive, newest: Month) -> StudyData:
    """Choose a study's data, given a run's `newest` vintage. Raises InputError if none will do.

    They are those of the last vintage on the schedule of `studies_every`, so that the months in
    between change no fit. If that vintage cannot support the study, the newest data are used. A
    sample or vintage that the config or a paper fixes is used as it is.
    """
    if isinstance(task, LikelihoodStudy):
        return _likelihood_data(task, archive)
    return structural_data(task, archive, newest, every=task.config.studies_every)


def _likelihood_data(task: LikelihoodStudy, archive: Archive) -> StudyData:
    """A likelihood study's published values. They do not depend on which vintages a run has."""
    folder = archive.folder
    every = task.config.studies_every

    def checked(sample: Vintage, vintage: Month) -> StudyData:
        check_series(task.frame(sample), least_months=task.least_months() - 1, source=str(folder))
        return StudyData(sample, vintage)

    if every > 1 and not task.case.has_fixed_sample:
        month = scheduled_vintage(folder.last_month, every=every)
        with suppress(InputError):
            return checked(without_nowcasts(_needed_series(task, archive, month)), month)
    return checked(fixed_sample(folder, task.needs, None), folder.last_month)


def structural_data(task: Model, archive: Archive, newest: Month, *, every: int) -> StudyData:
    """The structural VAR's fixed sample of the newest release, or a vintage with its nowcasts.

    Unless the config names it, the vintage is the last on a schedule of one month in `every`.
    """
    settings = task.config.structural
    folder = archive.folder

    def checked(sample: Vintage, vintage: Month) -> StudyData:
        frame = pd.DataFrame(sample.matrix(*task.needs), columns=task.needs)
        check_series(frame, least_months=task.least_months(), source=str(folder))
        return StudyData(sample, vintage)

    def at_vintage(month: Month) -> StudyData:
        return checked(_needed_series(task, archive, month), month)

    if settings.sample:
        return checked(fixed_sample(folder, task.needs, settings.sample), folder.last_month)
    if settings.vintage:
        return at_vintage(Month(settings.vintage, "M"))
    with suppress(InputError):
        return at_vintage(scheduled_vintage(newest, every=every))
    return at_vintage(newest)


def _needed_series(task: Model, archive: Archive, month: Month) -> Vintage:
    """A month's vintage, cut to the series that a study needs. Raises InputError without one."""
    assembly = archive.assemble_named(str(month), task.needs)
    if lacking := task.lacks(assembly.vintage):
        raise InputError(assembly.why_missing(lacking))
    return assembly.vintage.select(task.needs)


def without_nowcasts(vintage: Vintage) -> Vintage:
    """Cut a vintage's series to the months for which all of them were published."""
    nowcast_months = max(vintage.nowcast_months.values(), default=0)
    values = vintage.matrix(*vintage.series)
    published = values[: max(0, len(values) - nowcast_months)]
    if not len(published):
        raise InputError(f"{', '.join(vintage.series)} share no month")
    series = dict(zip(vintage.series, published.T.copy(), strict=True))
    return Vintage(vintage.month - nowcast_months, series)
