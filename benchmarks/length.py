"""Time and memory of a tvp_sv_smss sweep at the usual sample length and at ten times that."""

import numpy as np

from benchmarks.common import arguments, market_values, sweep_seconds, warm_chain
from oilcast.models.var_chain import Chain

_REPEATS = 100


def _median_sweep_seconds(chain: Chain, scales: np.ndarray) -> float:
    """Time a sweep, each time from these drift scales, which fix the number of active states."""
    seconds = []
    for _ in range(_REPEATS):
        chain.state.scale[:] = scales
        chain.state.drift[:] = 0
        seconds.append(sweep_seconds(chain, sweeps=2))
    return float(np.median(seconds))


def _memory_bytes(chain: Chain) -> int:
    """Return the size of a chain's data, state and working arrays."""
    parts = (*chain.data, *chain.state, *chain.work)
    return sum(np.asarray(part).nbytes for part in parts)


def main() -> None:
    """Print a sweep's time and memory on the sample and on ten copies of it, and their ratios."""
    values = market_values(arguments(__doc__))
    # Each copy adds a jump, and so active states; both lengths are timed with the same ones.
    usual_scales = warm_chain("tvp_sv_smss", values).state.scale
    seconds = {}
    memory = {}
    for copies in (1, 10):
        chain = warm_chain("tvp_sv_smss", np.tile(values, (copies, 1)), burn_in=1)
        seconds[copies] = _median_sweep_seconds(chain, usual_scales)
        memory[copies] = _memory_bytes(chain)
        months = len(chain.data.rows)
        print(f"{months:5} months {seconds[copies] * 1e3:6.2f} ms {memory[copies] / 1e6:5.1f} MB")
    print(f"ratios: time {seconds[10] / seconds[1]:.1f}, memory {memory[10] / memory[1]:.1f}")


if __name__ == "__main__":
    main()
