"""The oil market's series. Models import this, not the catalogue, so a new one refits nothing."""

MATURITIES = 24
GALLONS_PER_BARREL = 42
MARKET_VARIABLES = ("production_growth", "rea", "real_rac", "inventory_change")


def futures_curve(market: str) -> tuple[str, ...]:
    return tuple(f"{market}_futures_{maturity}" for maturity in range(1, MATURITIES + 1))
