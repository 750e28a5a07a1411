"""What went wrong in a job, left in the output folder for the run to report."""

import json
import traceback
from dataclasses import asdict, dataclass, field
from pathlib import Path

from oilcast.common.errors import InputError, RunError
from oilcast.common.files import write_text
from oilcast.common.fingerprint import digest
from oilcast.store import layout

_MAX_DESCRIBED = 10  # More failures than this would scroll the first ones off the screen.


@dataclass(frozen=True)
class Failure:
    """A fit or stage that failed: `what` names it, and `cause` is the message for the user."""

    what: str
    cause: str
    is_mistake: bool = False  # whether the user's input is at fault, as only running could reveal
    trace: list[str] = field(default_factory=list)  # the traceback's lines, if it was unexpected

    @classmethod
    def from_exception(cls, what: str, error: Exception) -> "Failure":
        """Describe an exception. Only an unexpected one keeps its type's name and its traceback."""
        if isinstance(error, InputError):
            return cls(what, cause=str(error), is_mistake=True)
        if isinstance(error, RunError):
            return cls(what, cause=str(error))
        trace = "".join(traceback.format_exception(error)).splitlines()
        return cls(what, cause=f"{type(error).__name__}: {error}", trace=trace)

    def write(self, out: Path) -> None:
        """Store this as JSON in the output folder, replacing any earlier failure of `what`."""
        write_text(failure_file(out, self.what), json.dumps(asdict(self), indent=1))


def failure_file(out: Path, what: str) -> Path:
    """Return the path at which a failure of the fit or stage named `what` is stored."""
    return out / layout.FAILURES / f"{digest(what)}.json"


def read_failures(out: Path) -> list[Failure]:
    """Return all failures stored in the output folder, sorted by what failed."""
    files = (out / layout.FAILURES).glob("*.json")
    failures = [Failure(**json.loads(file.read_bytes())) for file in files]
    return sorted(failures, key=lambda failure: failure.what)


def describe_failures(out: Path) -> str:
    """Return a line for each of the first few stored failures, and one that counts the rest."""
    failures = read_failures(out)
    lines = [
        f"{failure.what}: {failure.cause} (see {failure_file(out, failure.what)})"
        for failure in failures[:_MAX_DESCRIBED]
    ]
    if len(failures) > _MAX_DESCRIBED:
        lines.append(f"and {len(failures) - _MAX_DESCRIBED} more")
    return "\n".join(lines)
