"""Rounding of dollar amounts for display."""

import pandas as pd

HALF_A_CENT = 0.005  # Anything smaller is shown as 0.00, and so is not worth listing.


def round_to_cents(dollars: pd.DataFrame) -> pd.DataFrame:
    # Adding zero turns -0.0 into 0.0, so that nothing is printed as -0.00.
    return dollars.round(2) + 0.0
