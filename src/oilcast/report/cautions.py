"""What a reader must know before trusting any number."""

import pandas as pd

from oilcast.data.age import age_warning
from oilcast.data.caveats import Caveats
from oilcast.evaluate.convergence import unconverged
from oilcast.report.names import model_words, spelled_out
from oilcast.report.results import Results


def alarms(results: Results) -> list[str]:
    """The first things to say: that this is not a current forecast, or not a sound one."""
    month = pd.Period(results.leading["vintage"], "M")
    newest = pd.Period(results.notes.get("newest_month", month), "M")
    if month < newest:
        said = [f"Not a current forecast: it is from {month}, and the data reach {newest}."]
    else:
        said = age_warning(month)
    doubts = unconverged(results.tables["convergence"])
    if listed := "; ".join(f"{model_words(model)} {doubt}" for model, doubt in doubts.items()):
        said.append(f"Forecasts in doubt: {listed}.")
    return said


def remarks(results: Results) -> list[str]:
    """What kind of data the forecasts rest on, and what the newest lacked."""
    if "caveats" in results.notes:
        said = Caveats(**results.notes["caveats"]).sentences(spell_out=spelled_out)
    else:  # Releases before 0.2.0 stored only the sentences.
        said = list(results.notes["remarks"])
    without = results.notes["went_without"].get(results.leading["target"])
    if without and results.leading["model"] == "outlook":
        said.append(f"The forecast for {results.leading_target.title} went without {without}.")
    return said
