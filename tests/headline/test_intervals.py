"""The width of the prediction intervals, against known answers and the manual's equations."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import oilcast
from oilcast.data.vintage import Vintage

T6 = stats.t(6)
MEAN_ABSOLUTE_T6 = T6.expect(abs)
INTERVALS = {("q16", "q84"): 0.84, ("q05", "q95"): 0.95}
# The percentiles are interpolated between 2,000 draws, and the model integrates E|t| on a grid.
CLOSE = 1e-3
MANY_DRAWS = {"sampler.draws": 2000, "targets": ["wti"]}


def log_half_widths(table, low, high):
    return np.log(table[high] / table[low]).to_numpy() / 2


def fitted_table(series):
    vintage = Vintage(pd.Period("2000-01"), series)
    return oilcast.forecast(oilcast.fit("outlook", vintage, settings=MANY_DRAWS))


def coin_toss_walk(step, length, seed=0):
    """Log prices that move up or down by exactly `step`, so that their volatility is known."""
    return np.random.default_rng(seed).choice([-step, step], length).cumsum()


def test_with_known_volatility_the_width_grows_with_the_root_of_the_horizon():
    # Every one-month error is 0.05. Longer ones are smaller in proportion, so that one decides.
    table = fitted_table({"real_wti": np.exp(coin_toss_walk(0.05, 360))})
    scale = 0.05 * np.sqrt(np.arange(1, 25)) / MEAN_ABSOLUTE_T6
    for (low, high), probability in INTERVALS.items():
        expected = scale * T6.ppf(probability)
        np.testing.assert_allclose(log_half_widths(table, low, high), expected, rtol=CLOSE)


def scale_by_the_manual(log_price, log_month_end, variances, horizon):
    """The equations of docs/models.md for a forecast with no signal, one origin at a time."""
    months = len(log_price)
    long_run = np.mean(variances)

    def volatility(origin, ahead):
        weights = [0.5 ** ((origin - month) / 3) for month in range(origin + 1)]
        recent = np.average(variances[: origin + 1], weights=weights)
        return np.sqrt(sum(long_run + 0.85**j * (recent - long_run) for j in range(1, ahead + 1)))

    def error_ratio(ahead):
        origins = range(months - ahead)
        return np.mean(
            [abs(log_price[t + ahead] - log_month_end[t]) / volatility(t, ahead) for t in origins]
        )

    largest_ratio = max(error_ratio(ahead) for ahead in range(1, horizon + 1))
    return largest_ratio * volatility(months - 1, horizon) / MEAN_ABSOLUTE_T6


@pytest.mark.parametrize("horizon", [1, 5, 24])
def test_on_real_prices_the_width_is_that_of_the_manuals_equations(horizon):
    data = oilcast.take_vintage(oilcast.load_data(), "2008-11")
    names = ("real_wti", "wti", "wti_month_end", "wti_volatility")
    series = {name: data[name][-120:] for name in names}
    log_price = np.log(series["real_wti"])
    log_month_end = log_price + np.log(series["wti_month_end"] / series["wti"])
    scale = scale_by_the_manual(log_price, log_month_end, series["wti_volatility"] ** 2, horizon)
    table = fitted_table(series)
    for (low, high), probability in INTERVALS.items():
        found = log_half_widths(table, low, high)[horizon - 1]
        assert found == pytest.approx(scale * T6.ppf(probability), rel=CLOSE)


@pytest.fixture(scope="module")
def steady_market(tmp_path_factory):
    """Thirty years of daily prices that move by exactly 1% a day, with no inflation."""
    folder = tmp_path_factory.mktemp("steady")
    days = pd.bdate_range("1990-01-01", "2019-10-31", name="date")
    prices = 60 * np.exp(coin_toss_walk(0.01, len(days)))
    pd.DataFrame({"wti": prices}, days).to_csv(folder / "daily.csv")
    months = pd.period_range("1990-01", "2019-10", freq="M", name="month")
    pd.DataFrame({"cpi": 200.0}, months).to_csv(folder / "monthly.csv")
    return oilcast.load_data(folder)


def test_inside_a_month_the_variance_is_that_of_the_distance_left(steady_market):
    before = oilcast.outlook(steady_market, as_of="2019-09-30", settings=MANY_DRAWS).months
    today = oilcast.outlook(steady_market, as_of="2019-10-15", settings=MANY_DRAWS).months
    passed = 11 / 23  # of October's trading days
    variances = log_half_widths(before, "q05", "q95") ** 2
    expected = np.sqrt(passed * variances[:-1] + (1 - passed) * variances[1:])
    np.testing.assert_allclose(log_half_widths(today, "q05", "q95")[1:], expected, rtol=1e-6)


def test_the_current_months_width_is_that_of_a_random_walks_mean(steady_market):
    today = oilcast.outlook(steady_market, as_of="2019-10-15", settings=MANY_DRAWS)
    # Of 23 prices, 12 are to come. The step on the k-th last day moves k of them.
    log_deviation = 0.01 * np.sqrt(sum(k**2 for k in range(1, 13))) / 23
    deviation = today.parts["last_price"].iloc[0] * log_deviation
    october = today.months.iloc[0]
    for (low, high), probability in INTERVALS.items():
        # The quantile rests on some 600 separate spans of 12 days: a standard error near 4%.
        expected = deviation * stats.norm.ppf(probability)
        assert (october[high] - october[low]) / 2 == pytest.approx(expected, rel=0.12)
