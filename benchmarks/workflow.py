"""How the workflow scales: with workers, with the fits to plan, and with the vintages to score."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import arguments, timed
from oilcast.config.load import configured
from oilcast.execution.block import fit_block, run_batch
from oilcast.execution.cluster import started
from oilcast.execution.inventory import write_receipt
from oilcast.execution.planner import make_plan
from oilcast.execution.session import Session


def plan_for(data: Path | None, out: Path, **settings: object):
    return make_plan(
        configured({"data": data, "out": out, "studies": [], "block_months": 10_000} | settings)
    )


def workers(data: Path | None, root: Path) -> None:
    """The fitting stage, beside the same fits in a plain loop. Start-up is timed apart."""
    settings = {"models": ["sv", "tvp_sv_smss-4", "tvp_sv_smss", "var"], "recent_vintages": 16}
    plan = plan_for(data, root / "plain", **settings)
    run_batch(
        plan.config.brief().model_copy(update={"out": root / "warm"}),
        plan.vintage(plan.months[0]),
        plan.fits[:8],
    )
    plain = timed(
        lambda: [run_batch(plan.config, plan.vintage(fit.month), [fit]) for fit in plan.fits]
    )
    seconds = []
    for count in (1, 2):
        plan = plan_for(data, root / str(count), **settings)
        warm = plan_for(data, root / f"warm{count}", **settings | {"recent_vintages": 2})
        with started(plan.config.cluster, count, root) as address:
            for each in (warm, plan):
                taken = timed(
                    lambda p=each, a=address: [
                        fit_block(p, *block, 0, a) for block in p.blocks().items()
                    ]
                )
        seconds.append(taken)
    print(
        f"{len(plan.fits)} fits: plain loop {plain:.1f} s, one worker {seconds[0]:.1f} s, two "
        f"{seconds[1]:.1f} s, {seconds[0] / seconds[1]:.2f}x"
    )


def planning(data: Path | None, root: Path, fits: int) -> None:
    """Planning, and all else that a run with nothing to do does before Snakemake's graph."""
    settings = {"models": ["no_change"], "recent_vintages": 300, "block_months": 12}
    for count in (fits, 10 * fits):
        settings["seeds"], out = list(range(count // 300)), root / f"plan{count}"
        plans = []
        planned = timed(lambda out=out, plans=plans: plans.append(plan_for(data, out, **settings)))
        _fill_with_receipts(plans[0])
        checked = timed(lambda plans=plans: Session(plans[0]).end())
        print(
            f"{len(plans[0].fits):7,} fits: planning {planned:.1f} s, checking the store "
            f"{checked:.1f} s"
        )


def _fill_with_receipts(plan) -> None:
    """Empty files will do, as a fit whose receipt matches is not opened."""
    (plan.config.out / plan.fits[0].path).parent.mkdir(parents=True)
    for fit in plan.fits:
        (plan.config.out / fit.path).touch()
    for block, fits in plan.blocks().items():
        write_receipt(plan.config.out, block, fits)


def scoring(data: Path | None, root: Path) -> None:
    for vintages in (75, 150, 300):
        plan = plan_for(
            data,
            root / "scores",
            models=["bk_inverse_mspe"],
            recent_vintages=vintages,
            seeds=[1],
            **{"pools.members": ["no_change", "month_end", "var-2"]},
        )
        for fit in plan.fits:
            run_batch(plan.config, plan.vintage(fit.month), [fit])
        Session(plan).end()
        stages = ([sys.executable, "-m", "oilcast.stage", stage] for stage in ("pool", "score"))
        seconds = timed(
            lambda s=stages, p=plan: [
                subprocess.run(line, cwd=p.config.out, check=True) for line in s
            ]
        )
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3
        print(f"{vintages} vintages: pooled and scored in {seconds:.1f} s, at most {peak:.0f} MB")


def main() -> None:
    options = arguments(__doc__, fits=13_800)
    with tempfile.TemporaryDirectory() as folder:
        scoring(options.data, Path(folder))
        planning(options.data, Path(folder), options.fits)
        workers(options.data, Path(folder))


if __name__ == "__main__":
    main()
