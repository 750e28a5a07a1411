"""Time and memory of a tvp_sv_smss sweep at the usual sample length and at ten times that."""

import numpy as np

from benchmarks.common import arguments, market_values, sweep_seconds, warm_chain


def main() -> None:
    values, found = market_values(arguments(__doc__)), []
    usual = warm_chain("tvp_sv_smss", values)
    # Each copy adds a jump, and so active states; both lengths are timed with the same ones.
    for copies in (1, 10):
        chain = warm_chain("tvp_sv_smss", np.tile(values, (copies, 1)), burn_in=1)
        seconds = []
        for _ in range(100):
            chain.state.scale[:], chain.state.drift[:] = usual.state.scale, 0
            seconds.append(sweep_seconds(chain, 2))
        size = sum(
            np.asarray(part).nbytes
            for group in (chain.data, chain.state, chain.work)
            for part in group
        )
        found.append((np.median(seconds), size))
        print(f"{len(chain.data.rows):5} months {found[-1][0] * 1e3:6.2f} ms {size / 1e6:5.1f} MB")
    print("ratios: time {:.1f}, memory {:.1f}".format(*np.divide(found[1], found[0])))


if __name__ == "__main__":
    main()
