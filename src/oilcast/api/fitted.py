"""The tree that `oilcast.fit` returns, which prints what was found and not how it is stored."""

import xarray as xr

from oilcast.api.forecast_table import forecast
from oilcast.common.display import Summary
from oilcast.common.periods import QUARTERS_PER_YEAR, is_quarter_label


class Fitted(xr.DataTree):
    """A fit's tree, which prints as a table of its forecasts or of its estimates.

    xarray gives this class to the tree's groups, and to trees derived from it, too. Those that are
    not a whole fit print as any other tree does.
    """

    __slots__ = ()

    def __repr__(self) -> str:  # type: ignore[override]
        summary = self._summary()
        return super().__repr__() if summary is None else summary.text()

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        """For a notebook: the summary, with xarray's view of the tree folded below it."""
        tree_html = str(super()._repr_html_())
        summary = self._summary()
        if summary is None:
            return tree_html
        return f"{summary.html()}<details><summary>The tree</summary>{tree_html}</details>"

    def _summary(self) -> Summary | None:
        """Summarise the estimates or the forecasts, or return None if the tree has neither."""
        if self._has_estimates():
            return self._summarise_estimates()
        if self._has_forecasts():
            return self._summarise_forecasts()
        return None

    def _has_estimates(self) -> bool:
        """Whether the tree has the tables of an in-sample fit by maximum likelihood."""
        has_groups = "fits" in self.children and "parameters" in self.children
        return has_groups and "row" in self["fits"].dims

    def _has_forecasts(self) -> bool:
        """Whether the tree has all that `oilcast.forecast` reads. A selection from it may not."""
        if "forecast" not in self.children or "vintage" not in self.attrs:
            return False
        group = self["forecast"].to_dataset()
        has_dimensions = {"chain", "draw", "horizon"} <= set(self["forecast"].dims)
        return has_dimensions and "weight" in group and "kept" in group

    def _list_groups(self) -> str:
        return f"Its groups are {', '.join(self.children)}."

    def _summarise_forecasts(self) -> Summary:
        """Tabulate the forecasts at horizon 1, a year and the last, in dollars if it can."""
        vintage = self.attrs["vintage"]
        if "cpi" in self.attrs:
            table = forecast(self, dollars="real")
            unit = f"{vintage} dollars"
            number_format = "{:.2f}"
        else:
            table = forecast(self, month=True)
            # A fit to a vintage has targets, and a fit to a table has series.
            unit = "dollars over the CPI" if "target" in table else "the table's units"
            number_format = "{:.4g}"
        is_quarterly = is_quarter_label(vintage)
        year = QUARTERS_PER_YEAR if is_quarterly else 12
        table = table[table["horizon"].isin([1, year, table["horizon"].max()])]

        notes = ["Lags and horizons are in quarters."] if is_quarterly else []
        if "remarks" in self.attrs:
            notes.append(self.attrs["remarks"])
        if not self.attrs.get("converged", True):
            notes.append("The fit did not converge.")
        notes.append(f"oilcast.forecast gives every horizon. {self._list_groups()}")
        return Summary(
            title=f"{self.attrs['model']}, fitted at {vintage}: forecasts in {unit}",
            table=table.drop(columns=["model", "vintage", "unit", "q50"], errors="ignore"),
            notes=notes,
            number_format=number_format,
        )

    def _summarise_estimates(self) -> Summary:
        """Tabulate the estimates and their standard errors, with the likelihood and warnings."""
        fit = self["fits"].to_dataset().to_dataframe().iloc[0]
        parameters = self["parameters"].to_dataset().to_dataframe()
        period = "quarter" if is_quarter_label(fit["sample"]) else "month"
        notes = [f"Log likelihood a {period}: {fit['loglik_per_obs']:.4f}."]
        if fit["warnings"]:
            notes.append(fit["warnings"])
        notes.append(self._list_groups())
        return Summary(
            title=f"{fit['model']} of {fit['columns']}, in sample over {fit['sample']}",
            table=parameters[["parameter", "estimate", "std_error"]],
            notes=notes,
            number_format="{:.4f}",
        )
