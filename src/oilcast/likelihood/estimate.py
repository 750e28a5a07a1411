"""The result of one in-sample fit, as text, as JSON and as a tree for the store."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from oilcast.common.arrays import Mask, Matrix
from oilcast.common.periods import is_quarterly
from oilcast.likelihood.maximise import Maximum
from oilcast.likelihood.parameters import Layout

_SUMMARY_WIDTH = 78
_TABLE_STYLE = {"float_format": "{:.4f}".format, "na_rep": ""}
# The tables that are short enough to go into the summary and the JSON.
_PRINTED_TABLES = ("tests", "shocks")
# The half-width of a 95% confidence interval, in standard errors.
_NORMAL_QUANTILE_975 = 1.96


@dataclass
class Estimate:
    """A model fitted in sample to the series `columns` over `months`, which may be quarters.

    `parameters` has the columns parameter, estimate and std_error. A Bayesian fit adds q025, q975,
    rhat and ess_bulk, and has NaN as its log likelihood.
    """

    model: str
    columns: list[str]
    months: pd.PeriodIndex
    loglik_per_obs: float
    converged: bool
    parameters: pd.DataFrame
    conditions: dict[str, float] = field(default_factory=dict)  # each must be below one
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # sentences that are shown as warnings
    search: dict[str, int] = field(default_factory=dict)  # starts, and how many reached the best

    @property
    def information_criteria(self) -> dict[str, float]:
        """The Akaike, Bayesian and Hannan-Quinn criteria, per observation as in the papers."""
        n_months = len(self.months)
        n_parameters = len(self.parameters)
        penalties = {"aic": 2, "bic": np.log(n_months), "hqc": 2 * np.log(np.log(n_months))}
        return {
            name: float(penalty * n_parameters / n_months - 2 * self.loglik_per_obs)
            for name, penalty in penalties.items()
        }

    def set_responses(self, table: pd.DataFrame, *, is_dynamic: Mask) -> None:
        """Store the table of impulse responses, without its intervals if they cannot be trusted.

        `is_dynamic` marks the parameters that govern the dynamics. If one of them has no standard
        error, the draws behind the intervals have left out its uncertainty.
        """
        if self.parameters.loc[is_dynamic, "std_error"].isna().any():
            table = table.assign(q05=np.nan, q95=np.nan)
        self.tables["responses"] = table

    @property
    def warnings(self) -> list[str]:
        """Sentences on a failure to converge and on each broken condition, then the remarks."""
        warnings = []
        if not self.converged:
            warnings.append("The fit did not converge.")
        for name, value in self.conditions.items():
            if value >= 1 or np.isnan(value):
                warnings.append(f"Condition {name} is broken: {value:.3f} is not below 1.")
        return warnings + self.remarks

    def overview(self) -> dict[str, Any]:
        """Return the facts that head every output: the model, the sample and how well it fits."""
        frequency = {"frequency": "quarterly"} if is_quarterly(self.months) else {}
        return {
            "model": self.model,
            "columns": self.columns,
            "sample": f"{self.months[0]}:{self.months[-1]}",
            **frequency,
            "n_obs": len(self.months),
            "loglik_per_obs": self.loglik_per_obs,
            **self.information_criteria,
            "converged": self.converged,
            **self.search,
        }

    def to_json(self) -> str:
        """Return the overview, parameters, conditions, warnings and short tables as JSON text."""
        parameters = self.parameters.set_index("parameter")
        content = self.overview() | {
            "parameters": parameters["estimate"].to_dict(),
            "standard_errors": parameters["std_error"].to_dict(),
            "conditions": self.conditions,
            "warnings": self.warnings,
        }
        bayesian_columns = parameters.columns.drop(["estimate", "std_error"])
        for column in bayesian_columns:
            content[column] = parameters[column].to_dict()
        for name in _PRINTED_TABLES:
            if name in self.tables:
                content[name] = self.tables[name].to_dict("records")
        return json.dumps(_replace_non_finite(content), indent=2)

    def _coefficient_table(self) -> pd.DataFrame:
        """Return the parameters under the summary's headings.

        A Bayesian fit shows its posterior summaries. Any other shows z statistics, two-sided
        p-values and 95% confidence intervals from the normal approximation.
        """
        table = self.parameters.set_index("parameter").rename_axis(None)
        is_bayesian = "rhat" in table.columns
        if is_bayesian:
            return table.set_axis(["mean", "sd", "2.5%", "97.5%", "R-hat", "ESS"], axis=1)
        estimate = table["estimate"]
        std_error = table["std_error"]
        z_statistic = estimate / std_error
        half_width = _NORMAL_QUANTILE_975 * std_error
        return pd.DataFrame(
            {
                "coef": estimate,
                "std err": std_error,
                "z": z_statistic,
                "P>|z|": 2 * special.ndtr(-z_statistic.abs()),
                "[0.025": estimate - half_width,
                "0.975]": estimate + half_width,
            }
        )

    def _overview_text(self) -> str:
        """Return the overview and the conditions, one to a line, leaving out values of NaN."""
        facts = self.overview() | {"columns": ", ".join(self.columns)} | self.conditions
        lines = []
        for name, value in facts.items():
            if not isinstance(value, float):
                lines.append(f"{name:<20}{value}")
            elif not np.isnan(value):
                lines.append(f"{name:<20}{value:.5f}")
        return "\n".join(lines)

    def summary(self) -> str:
        """Return the text for a terminal: overview, coefficients, short tables and warnings."""
        title = f"{self.model} results".center(_SUMMARY_WIDTH)
        coefficients = self._coefficient_table().to_string(
            col_space=9, formatters={"ESS": "{:.0f}".format}, **_TABLE_STYLE
        )
        sections = [title, self._overview_text(), coefficients]
        for name in _PRINTED_TABLES:
            if name in self.tables and not self.tables[name].empty:
                sections.append(self.tables[name].to_string(index=False, **_TABLE_STYLE))
        if self.warnings:
            sections.append("\n".join(f"Warning: {warning}" for warning in self.warnings))
        rule = "=" * _SUMMARY_WIDTH
        return f"\n{rule}\n".join(sections)

    def all_tables(self) -> dict[str, pd.DataFrame]:
        """Return every table that has rows, including `fits` (the overview) and `parameters`.

        Each starts with columns that name the model and its series, so that the tables of several
        fits can be stacked.
        """
        labels = {"model": self.model, "columns": ", ".join(self.columns)}
        fit_row = self.overview() | labels | self.conditions | {"warnings": " ".join(self.warnings)}
        tables = {"fits": pd.DataFrame([fit_row]), "parameters": self.parameters} | self.tables
        labelled = {}
        for name, table in tables.items():
            if not table.empty:
                columns = dict(table.reset_index(drop=True).items())
                labelled[name] = pd.DataFrame(labels | columns)
        return labelled

    def to_tree(self) -> xr.DataTree:
        """Return all the tables as a tree that NetCDF can store, with a group for each table."""
        groups = {name: _table_to_dataset(table) for name, table in self.all_tables().items()}
        return xr.DataTree.from_dict(groups)


def _replace_non_finite(value: Any) -> Any:
    """Replace NaN and infinity, which JSON lacks, by None throughout nested dicts and lists."""
    if isinstance(value, dict):
        return {key: _replace_non_finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_replace_non_finite(item) for item in value]
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value


def _table_to_dataset(table: pd.DataFrame) -> xr.Dataset:
    """Make each column a variable along `row`, as text unless it holds numbers or booleans."""
    variables = {}
    for name, column in table.items():
        is_numeric = column.dtype.kind in "biuf"  # boolean, integer, unsigned or float
        values = column.to_numpy() if is_numeric else column.to_numpy(dtype=str)
        variables[name] = ("row", values)
    return xr.Dataset(variables)


def build_estimate(
    model: str, frame: pd.DataFrame, *, layout: Layout, maximum: Maximum, covariance: Matrix
) -> Estimate:
    """Make the `Estimate` of a likelihood's maximum, with standard errors by the delta method.

    `covariance` is that of the free (unconstrained) parameters, with NaN where the likelihood is
    flat. The caller adds the model's conditions and tables.
    """
    values, derivatives = layout.constrain(maximum.free)
    std_errors = np.sqrt(covariance.diagonal()) * derivatives
    estimate = Estimate(
        model=model,
        columns=[str(column) for column in frame.columns],
        months=frame.index,
        loglik_per_obs=maximum.loglik_per_obs,
        converged=maximum.converged,
        parameters=pd.DataFrame(
            {"parameter": layout.names, "estimate": values, "std_error": std_errors}
        ),
    )
    if maximum.starts > 1:
        estimate.search = {"starts": maximum.starts, "starts_at_best": maximum.starts_at_best}
    n_flat = np.count_nonzero(np.isnan(std_errors))
    if n_flat > 0:
        estimate.remarks.append(
            f"The likelihood is flat in {n_flat} of the parameters, "
            "so no standard error is given for them."
        )
    return estimate
