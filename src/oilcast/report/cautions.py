"""What a reader must know before trusting any number."""

from oilcast.common.months import Month
from oilcast.config.targets import KNOWN_TARGETS
from oilcast.data.age import age_warning, own_age_warning
from oilcast.data.caveats import Caveats
from oilcast.evaluate.convergence import convergence_remarks
from oilcast.report.names import model_words, spell_out_names
from oilcast.report.results import Results


def alarms(results: Results) -> list[str]:
    """The warnings that head the report: that the forecast is old, or that fits did not converge.

    A forecast is old if the run stopped short of the data's last month, or if newer data should
    be out by today.
    """
    vintage = results.newest_vintage
    last_data_month = Month(results.notes.get("newest_month", vintage), "M")
    if vintage < last_data_month:
        warnings = [
            f"Not a current forecast: it is from {vintage}, and the data reach {last_data_month}."
        ]
    elif results.leading["target"] in KNOWN_TARGETS:
        warnings = age_warning(vintage)
    else:
        warnings = own_age_warning(results.leading_target.title, vintage)

    failures = convergence_remarks(results.tables["convergence"])
    if failures:
        listed = "; ".join(f"{model_words(model)} {failure}" for model, failure in failures.items())
        warnings.append(f"Unreliable forecasts: {listed}.")
    return warnings


def data_caveats(results: Results) -> list[str]:
    """Sentences on the kind of data behind the run, and the inputs that the forecast lacked."""
    if "caveats" in results.notes:
        sentences = Caveats(**results.notes["caveats"]).sentences(spell_out=spell_out_names)
    else:  # Releases before 0.2.0 stored only the sentences.
        sentences = list(results.notes["remarks"])

    missing_inputs = results.notes["went_without"].get(results.leading["target"])
    if missing_inputs and results.leading["model"] == "outlook":
        target = results.leading_target.title
        sentences.append(f"The forecast for {target} went without {missing_inputs}.")
    return sentences
