"""The sections on in-sample studies, for the commands and the replication that draw them alone."""

from oilcast.report.regime_section import regime_section
from oilcast.report.structural_section import scenario_chart, structural_section

__all__ = ["regime_section", "scenario_chart", "structural_section"]
