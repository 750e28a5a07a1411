"""oilcast beside statsmodels' simulation smoother and NumPyro's NUTS. Needs the `peers` extra."""

import os
import time

import numpy as np
from arviz_stats.base import array_stats
from statsmodels.tsa.statespace.simulation_smoother import SimulationSmoother

from benchmarks.common import arguments, best_of, market_values, warm_chain
from oilcast.kernels.jit import kernel
from oilcast.kernels.tvp import paths
from oilcast.kernels.tvp.state import used_columns
from oilcast.models.var_chain import Chain


@kernel
def _draw_states(data, state, work, rng):
    for equation in range(data.series):
        paths.draw_paths(
            data, state, work, equation, paths.filter_gains(data, state, work, equation), rng
        )


def state_draw(chain: Chain) -> None:
    """Both draw exactly, so every draw is effective. The peer too gets only active states."""
    data, state, smoothers = chain.data, chain.state, []
    months = len(data.rows)
    for i, scale in enumerate(state.scale):
        if (active := np.flatnonzero(scale)).size:
            steps, identity = np.diag(scale[active] ** 2), np.eye(len(active))
            model = SimulationSmoother(
                1,
                len(active),
                nobs=months,
                transition=identity,
                selection=identity,
                state_cov=steps,
            )
            model.bind(data.rows[:, data.shared + i] - data.rows @ state.constant[i])
            model["design"], model["obs_cov"] = (
                data.rows[:, active].T[None],
                1 / state.precision[i, :months][None, None],
            )
            model.initialize_known(np.zeros(len(active)), steps)
            smoothers.append(model.simulation_smoother(simulation_output=1))
    theirs = best_of(30, lambda: [smoother.simulate() for smoother in smoothers])
    ours = best_of(300, lambda: _draw_states(data, state, chain.work, chain.rng))
    print(
        f"state draw: statsmodels {theirs * 1e3:.2f} ms, oilcast {ours * 1e3:.3f} ms, "
        f"{theirs / ours:.0f}x"
    )


def _nuts(chain: Chain, draws: int) -> tuple[np.ndarray, float]:
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    import jax
    import numpyro
    from jax import numpy as jnp
    from numpyro import distributions as d

    data, prior, used = chain.data, chain.prior, used_columns(chain.data)
    n, y = data.series, data.rows[:, data.shared : data.shared + data.series]

    def model() -> None:
        shrinkage = jnp.sqrt(
            numpyro.sample("shrinkage", d.Gamma(prior.shrinkage_shape, prior.shrinkage_rate))
        )
        shrunk = prior.in_lasso > 0
        small = numpyro.sample("small", d.Laplace().expand([int(shrunk.sum())])) / shrinkage
        free = numpyro.sample("free", d.Normal(0, prior.constant_variance[used & ~shrunk] ** 0.5))
        constant = jnp.zeros(used.shape).at[shrunk].set(small).at[used & ~shrunk].set(free)
        size = numpyro.sample("size", d.HalfNormal(prior.volatility_step).expand([n]))
        steps = numpyro.sample("steps", d.Normal().expand([len(y), n])) * size
        first = numpyro.sample(
            "first", d.Normal(0, prior.first_volatility_variance**0.5).expand([n])
        )
        h = first + steps.cumsum(axis=0)
        numpyro.deterministic("constant", constant[used])
        numpyro.deterministic("last", h[-1])
        mean = data.rows @ constant.T
        numpyro.sample("y", d.Normal(mean, jnp.exp(h / 2)), obs=y)

    sampler = numpyro.infer.MCMC(
        numpyro.infer.NUTS(model, init_strategy=numpyro.infer.init_to_median),
        num_warmup=draws,
        num_samples=draws,
        progress_bar=False,
    )
    sampler.warmup(jax.random.key(0))
    started = time.process_time()
    sampler.run(jax.random.key(1))
    found = sampler.get_samples()
    return np.hstack([found["constant"], found["last"]]), time.process_time() - started


def volatility_model(chain: Chain, draws: int) -> None:
    started = time.process_time()
    run = chain.run(20 * draws)
    ours = (
        np.hstack([run.constant[:, used_columns(chain.data)], run.last_log_volatility]),
        time.process_time() - started,
    )
    theirs = _nuts(chain, draws)
    for name, (sample, seconds) in {"oilcast": ours, "NumPyro": theirs}.items():
        rates = array_stats.ess(sample.T[:, None], method="bulk") / seconds
        print(
            f"sv, {name}: {np.median(rates):.1f} effective draws a second, {rates.min():.1f} at "
            "worst"
        )
    gaps = np.abs(ours[0].mean(axis=0) - theirs[0].mean(axis=0)) / ours[0].std(axis=0)
    print(f"posterior means differ by {np.median(gaps):.2f} deviations, {gaps.max():.2f} at most")


def main() -> None:
    options = arguments(__doc__, draws=1000)
    # JAX's spare threads would otherwise count against its processor time.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    values = market_values(options)
    state_draw(warm_chain("tvp_sv_smss", values))
    volatility_model(warm_chain("sv", values), options.draws)


if __name__ == "__main__":
    main()
