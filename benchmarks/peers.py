"""oilcast beside statsmodels' simulation smoother and NumPyro's NUTS. Needs the `peers` extra."""

import os
import time

import numpy as np
from arviz_stats.base import array_stats
from numpy.random import Generator
from statsmodels.tsa.statespace.simulation_smoother import SIMULATION_STATE, SimulationSmoother

from benchmarks.common import arguments, best_of, market_values, warm_chain
from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel
from oilcast.kernels.tvp import paths
from oilcast.kernels.tvp.state import Data, State, used_columns
from oilcast.kernels.tvp.work import Work
from oilcast.models.var_chain import Chain

_DRAWS_PER_NUTS_DRAW = 20  # A Gibbs sweep is far cheaper, and its draws are more correlated.


@kernel
def _draw_all_paths(data: Data, state: State, work: Work, rng: Generator) -> None:
    """Draw the drift paths of every equation with oilcast's Kalman filter and smoother."""
    for equation in range(data.series):
        states = paths.compute_kalman_gains(data, state, work, equation)
        paths.draw_paths(data, state, work, equation, states, rng)


def _statsmodels_smoothers(data: Data, state: State) -> list:
    """Build statsmodels' simulation smoother for each equation that has drifting coefficients.

    As in oilcast, the states are only the coefficients with a positive scale.
    """
    months = len(data.rows)
    smoothers = []
    for equation, scale in enumerate(state.scale):
        active = np.flatnonzero(scale)
        if active.size == 0:
            continue
        step_covariance = np.diag(scale[active] ** 2)
        identity = np.eye(active.size)
        model = SimulationSmoother(
            k_endog=1,
            k_states=active.size,
            nobs=months,
            transition=identity,
            selection=identity,
            state_cov=step_covariance,
        )
        target = data.rows[:, data.shared_columns + equation]
        model.bind(target - data.rows @ state.constant[equation])
        model["design"] = data.rows[:, active].T[None]
        model["obs_cov"] = 1 / state.precision[equation, :months][None, None]
        model.initialize_known(np.zeros(active.size), step_covariance)
        smoothers.append(model.simulation_smoother(simulation_output=SIMULATION_STATE))
    return smoothers


def compare_path_draws(chain: Chain) -> None:
    """Print the time that statsmodels and oilcast take for one draw of the coefficients' paths.

    Both draw exactly, so every draw is effective.
    """
    smoothers = _statsmodels_smoothers(chain.data, chain.state)
    theirs = best_of(30, lambda: [smoother.simulate() for smoother in smoothers])
    ours = best_of(300, lambda: _draw_all_paths(chain.data, chain.state, chain.work, chain.rng))
    print(
        f"state draw: statsmodels {theirs * 1e3:.2f} ms, oilcast {ours * 1e3:.3f} ms, "
        f"{theirs / ours:.0f}x"
    )


def _run_nuts(chain: Chain, draws: int) -> tuple[Matrix, float]:
    """Sample the posterior of an `sv` chain's model with NumPyro's No-U-Turn Sampler.

    The draws (draw, quantity) of the constants and the last log volatilities are returned, with the
    processor seconds that they took after the warm-up.
    """
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    import jax
    import numpyro
    from jax import numpy as jnp
    from numpyro import distributions as dist

    data = chain.data
    prior = chain.prior
    targets = data.rows[:, data.shared_columns : data.shared_columns + data.series]
    months, series = targets.shape
    used = used_columns(data)
    in_lasso = prior.in_lasso > 0
    outside_lasso = used & ~in_lasso

    def model() -> None:
        """Declare the VAR with a lasso and stochastic volatility, in non-centred form."""
        shrinkage_prior = dist.Gamma(prior.constant_lasso_shape, prior.constant_lasso_rate)
        shrinkage = jnp.sqrt(numpyro.sample("shrinkage", shrinkage_prior))
        shrunk = numpyro.sample("small", dist.Laplace().expand([int(in_lasso.sum())])) / shrinkage
        free = numpyro.sample("free", dist.Normal(0, prior.constant_variance[outside_lasso] ** 0.5))
        constant = jnp.zeros(used.shape).at[in_lasso].set(shrunk).at[outside_lasso].set(free)

        step_size = numpyro.sample("size", dist.HalfNormal(prior.volatility_step).expand([series]))
        steps = numpyro.sample("steps", dist.Normal().expand([months, series])) * step_size
        first_prior = dist.Normal(0, prior.first_volatility_variance**0.5)
        first = numpyro.sample("first", first_prior.expand([series]))
        log_volatility = first + steps.cumsum(axis=0)

        numpyro.deterministic("constant", constant[used])
        numpyro.deterministic("last", log_volatility[-1])
        mean = data.rows @ constant.T
        numpyro.sample("y", dist.Normal(mean, jnp.exp(log_volatility / 2)), obs=targets)

    sampler = numpyro.infer.MCMC(
        numpyro.infer.NUTS(model, init_strategy=numpyro.infer.init_to_median),
        num_warmup=draws,
        num_samples=draws,
        progress_bar=False,
    )
    sampler.warmup(jax.random.key(0))
    started = time.process_time()
    sampler.run(jax.random.key(1))
    samples = sampler.get_samples()
    return np.hstack([samples["constant"], samples["last"]]), time.process_time() - started


def _run_oilcast(chain: Chain, draws: int) -> tuple[Matrix, float]:
    """Return draws (draw, quantity) of the constants and last log volatilities, and the seconds."""
    started = time.process_time()
    run = chain.run(draws)
    quantities = np.hstack([run.constant[:, used_columns(chain.data)], run.last_log_volatility])
    return quantities, time.process_time() - started


def compare_volatility_models(chain: Chain, *, nuts_draws: int) -> None:
    """Print the effective draws a second of oilcast and NumPyro, and how far their means differ."""
    ours, our_seconds = _run_oilcast(chain, _DRAWS_PER_NUTS_DRAW * nuts_draws)
    theirs, their_seconds = _run_nuts(chain, nuts_draws)
    runs = {"oilcast": (ours, our_seconds), "NumPyro": (theirs, their_seconds)}
    for name, (sample, seconds) in runs.items():
        rates = array_stats.ess(sample.T[:, None], method="bulk") / seconds
        print(
            f"sv, {name}: {np.median(rates):.1f} effective draws a second, {rates.min():.1f} at "
            "worst"
        )
    gaps = np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / ours.std(axis=0)
    print(f"posterior means differ by {np.median(gaps):.2f} deviations, {gaps.max():.2f} at most")


def main() -> None:
    """Run both comparisons on a single core."""
    options = arguments(__doc__, draws=1000)
    # JAX's spare threads would otherwise count against its processor time.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    values = market_values(options)
    compare_path_draws(warm_chain("tvp_sv_smss", values))
    compare_volatility_models(warm_chain("sv", values), nuts_draws=options.draws)


if __name__ == "__main__":
    main()
