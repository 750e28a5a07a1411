"""Rounding of dollar amounts for display."""

import numpy as np
import pandas as pd

HALF_A_CENT = 0.005  # Anything smaller is shown as 0.00, and so is not worth listing.


def round_to_cents(dollars: pd.DataFrame) -> pd.DataFrame:
    # Adding zero turns -0.0 into 0.0, so that nothing is printed as -0.00.
    return dollars.round(2) + 0.0


def round_keeping_total(dollars: pd.Series, *, total: float) -> pd.Series:
    """Round parts to cents so that they add up to `total`, which is within cents of their sum.

    Each spare cent goes to the part that rounding had moved furthest the other way.
    """
    cents = 100 * dollars.to_numpy()
    rounded = cents.round()
    spare = round(100 * total - rounded.sum())
    direction = np.sign(spare)
    # A part that is exactly zero, such as RAC's gap to itself, stays so.
    deserving = np.where(cents == 0, -np.inf, direction * (cents - rounded))
    rounded[np.argsort(-deserving)[: abs(spare)]] += direction
    return pd.Series(rounded / 100, dollars.index)
