"""The tree that `oilcast.fit` returns, which prints what was found and not how it is stored."""

import pandas as pd
import xarray as xr

from oilcast.api.forecast_table import forecast
from oilcast.common.display import Summary


class Fitted(xr.DataTree):
    """Its groups and the trees derived from it have this class too, and print as xarray's do."""

    __slots__ = ()

    def __repr__(self) -> str:  # type: ignore[override]
        return summary.text() if (summary := self._summary()) else super().__repr__()

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        tree = super()._repr_html_()
        if summary := self._summary():
            return f"{summary.html()}<details><summary>The tree</summary>{tree}</details>"
        return str(tree)

    def _summary(self) -> Summary | None:
        if "fits" in self.children and "row" in self["fits"].dims and "parameters" in self.children:
            return self._estimates()
        has_draws = "forecast" in self.children and {"chain", "draw", "horizon"} <= set(
            self["forecast"].dims
        )
        is_whole = has_draws and {"weight", "kept"} <= set(self["forecast"].to_dataset())
        return self._forecasts() if is_whole and "vintage" in self.attrs else None

    def _groups(self) -> str:
        return f"Its groups are {', '.join(self.children)}."

    def _forecasts(self) -> Summary:
        in_dollars = "cpi" in self.attrs
        table = forecast(self, dollars="real" if in_dollars else None, month=True)
        unit = "dollars over the CPI" if "target" in table else "the table's units"
        unit = f"{self.attrs['vintage']} dollars" if in_dollars else unit
        shown = table[table["horizon"].isin([1, 12, table["horizon"].max()])]
        title = f"{self.attrs['model']}, fitted at {self.attrs['vintage']}: forecasts in {unit}"
        notes = [] if self.attrs.get("converged", 1) else ["The fit did not converge."]
        return Summary(
            title,
            shown.drop(columns=["model", "vintage", "unit", "q50"], errors="ignore"),
            [*notes, f"oilcast.forecast gives every horizon. {self._groups()}"],
            "{:.2f}" if in_dollars else "{:.4g}",
        )

    def _estimates(self) -> Summary:
        fit: pd.Series = self["fits"].to_dataset().to_dataframe().iloc[0]
        table = self["parameters"].to_dataset().to_dataframe()
        notes = [f"Log likelihood a month: {fit['loglik_per_obs']:.4f}.", fit["warnings"]]
        return Summary(
            f"{fit['model']} of {fit['columns']}, in sample over {fit['sample']}",
            table[["parameter", "estimate", "std_error"]],
            [*filter(None, notes), self._groups()],
            "{:.4f}",
        )
