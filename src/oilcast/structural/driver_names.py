"""Labels in the table `drivers`, which the report reads without the structural VAR's code."""

# The values of `shock` that are not shocks.
SEASON_AND_TREND = "season_and_trend"
INFLATION = "inflation"
GAP_TO_RAC = "gap_to_rac"

RECENT_SPANS = {"Last 12 months": 12, "Last 3 months": 3}
"""The spans that end in the newest month: each one's name, and its length in months."""
