"""The result of one in-sample fit, as text, as JSON and as a tree for the store."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.likelihood.maximise import Maximum
from oilcast.likelihood.parameters import Layout

_WIDTH = 78


def _plain(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value


@dataclass
class Estimate:
    model: str
    columns: list[str]
    months: pd.PeriodIndex
    loglik_per_obs: float
    converged: bool
    parameters: (
        pd.DataFrame
    )  # parameter, estimate, std_error; if Bayesian, q025, q975, rhat, ess_bulk
    conditions: dict[str, float] = field(default_factory=dict)  # each must be below one
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    search: dict[str, int] = field(default_factory=dict)  # starts, and how many reached the best

    @property
    def criteria(self) -> dict[str, float]:
        """Per observation, as the papers give them."""
        n, size = len(self.months), len(self.parameters)
        penalties = {"aic": 2, "bic": np.log(n), "hqc": 2 * np.log(np.log(n))}
        return {
            name: float(penalty * size / n - 2 * self.loglik_per_obs)
            for name, penalty in penalties.items()
        }

    def set_responses(self, table: pd.DataFrame, dynamic: Mask) -> None:
        """Without bands, if a parameter of the dynamics has no standard error to simulate from."""
        dynamics = self.parameters[dynamic]
        banded = dynamics["std_error"].notna().all()
        self.tables["responses"] = table if banded else table.assign(q05=np.nan, q95=np.nan)

    @property
    def warnings(self) -> list[str]:
        broken = [
            f"Condition {name} is broken: {v:.3f} is not below 1."
            for name, v in self.conditions.items()
            if not v < 1
        ]
        stalled = [] if self.converged else ["The fit did not converge."]
        return stalled + broken + self.remarks

    def overview(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "columns": self.columns,
            "sample": f"{self.months[0]}:{self.months[-1]}",
            "n_obs": len(self.months),
            "loglik_per_obs": self.loglik_per_obs,
            **self.criteria,
            "converged": self.converged,
            **self.search,
        }

    def to_json(self) -> str:
        named = self.parameters.set_index("parameter")
        content = self.overview() | {
            "parameters": named["estimate"].to_dict(),
            "standard_errors": named["std_error"].to_dict(),
            "conditions": self.conditions,
            "warnings": self.warnings,
        }
        content |= {name: named[name].to_dict() for name in named.columns[2:]}
        content |= {
            name: self.tables[name].to_dict("records")
            for name in ("tests", "shocks")
            if name in self.tables
        }
        return json.dumps(_plain(content), indent=2)

    def _coefficients(self) -> pd.DataFrame:
        table = self.parameters.set_index("parameter").rename_axis(None)
        if "rhat" in table:
            return table.set_axis(["mean", "sd", "2.5%", "97.5%", "R-hat", "ESS"], axis=1)
        table = table.set_axis(["coef", "std err"], axis=1)
        z = table["coef"] / table["std err"]
        table = table.assign(z=z, **{"P>|z|": 2 * special.ndtr(-z.abs())})
        for title, side in (("[0.025", -1), ("0.975]", 1)):
            table[title] = table["coef"] + side * 1.96 * table["std err"]
        return table

    def summary(self) -> str:
        facts = self.overview() | {"columns": ", ".join(self.columns)} | self.conditions
        head = [
            f"{name:<20}{f'{v:.5f}' if isinstance(v, float) else v}"
            for name, v in facts.items()
            if v == v
        ]
        table = self._coefficients()
        style = {"float_format": "{:.4f}".format, "na_rep": ""}
        blocks = [
            "\n".join(head),
            table.to_string(col_space=9, formatters={"ESS": "{:.0f}".format}, **style),
        ]
        blocks += [
            self.tables[n].to_string(index=False, **style)
            for n in ("tests", "shocks")
            if len(self.tables.get(n, ()))
        ]
        blocks += (
            ["\n".join(f"Warning: {warning}" for warning in self.warnings)] if self.warnings else []
        )
        return f"\n{'=' * _WIDTH}\n".join([f"{self.model} results".center(_WIDTH), *blocks])

    def all_tables(self) -> dict[str, pd.DataFrame]:
        """Every table, each row naming the model and its series."""
        key = {"model": self.model, "columns": ", ".join(self.columns)}
        fit = pd.DataFrame(
            [self.overview() | key | self.conditions | {"warnings": " ".join(self.warnings)}]
        )
        tables = {"fits": fit, "parameters": self.parameters} | self.tables
        return {
            name: pd.DataFrame(key | dict(t.reset_index(drop=True).items()))
            for name, t in tables.items()
            if len(t)
        }

    def to_tree(self) -> xr.DataTree:
        def stored(column: pd.Series) -> tuple[str, Any]:
            return "row", column.to_numpy(None if column.dtype.kind in "biuf" else str)

        return xr.DataTree.from_dict(
            {
                name: xr.Dataset({c: stored(table[c]) for c in table})
                for name, table in self.all_tables().items()
            }
        )


def parameter_table(layout: Layout, free: Vector, covariance: Matrix) -> pd.DataFrame:
    """Standard errors by the delta method."""
    values, slopes = layout.values(free)
    errors = np.sqrt(covariance.diagonal()) * slopes
    return pd.DataFrame({"parameter": layout.names, "estimate": values, "std_error": errors})


def estimate_of(
    model: str, frame: pd.DataFrame, layout: Layout, best: Maximum, covariance: Matrix
) -> Estimate:
    table = parameter_table(layout, best.free, covariance)
    estimate = Estimate(
        model, list(map(str, frame.columns)), frame.index, best.value, best.converged, table
    )
    if best.starts > 1:
        estimate.search = {"starts": best.starts, "starts_at_best": best.reached_by}
    if flat := list(table["parameter"][table["std_error"].isna()]):
        estimate.remarks.append(
            f"The likelihood is flat in {len(flat)} of the parameters: no standard error there."
        )
    return estimate
