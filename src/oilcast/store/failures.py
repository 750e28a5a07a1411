"""What went wrong in a job, left for the run to report."""

import json
import traceback
from dataclasses import asdict, dataclass, field
from pathlib import Path

from oilcast.common.errors import InputError, RunError
from oilcast.common.files import write_text
from oilcast.common.fingerprint import digest
from oilcast.store import layout


@dataclass(frozen=True)
class Failure:
    what: str
    cause: str
    is_mistake: bool = False  # the user's, which only fitting could reveal
    trace: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, what: str, error: Exception) -> "Failure":
        if isinstance(error, InputError):
            return cls(what, str(error), is_mistake=True)
        if isinstance(error, RunError):
            return cls(what, str(error))
        trace = "".join(traceback.format_exception(error)).splitlines()
        return cls(what, f"{type(error).__name__}: {error}", trace=trace)

    def write(self, out: Path) -> None:
        write_text(failure_file(out, self.what), json.dumps(asdict(self), indent=1))


def failure_file(out: Path, what: str) -> Path:
    return out / layout.FAILURES / f"{digest(what)}.json"


def read_failures(out: Path) -> list[Failure]:
    files = (out / layout.FAILURES).glob("*.json")
    return sorted((Failure(**json.loads(f.read_bytes())) for f in files), key=lambda f: f.what)


def describe_failures(out: Path, most: int = 10) -> str:
    lines = [f"{f.what}: {f.cause} (see {failure_file(out, f.what)})" for f in read_failures(out)]
    if len(lines) > most:
        lines[most:] = [f"and {len(lines) - most} more"]
    return "\n".join(lines)
