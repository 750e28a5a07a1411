"""What is forecast. Models import this and not the catalogue, so a new series refits nothing."""

TARGETS = ("rac", "wti", "brent")
HORIZONS = 24
GALLONS_PER_BARREL = 42
MARKET_VARIABLES = ("production_growth", "rea", "real_rac", "inventory_change")


def futures_curve(market: str) -> tuple[str, ...]:
    return tuple(f"{market}_futures_{maturity}" for maturity in range(1, HORIZONS + 1))
