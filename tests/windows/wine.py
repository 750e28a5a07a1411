"""Starting Windows' Python under Wine, in a folder that `tests.windows.setup` has prepared."""

import os
import shlex
import subprocess
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.manual.tutorial import Reader

# Python is reached through a link of this name on drive C:, as a test of quoting.
AWKWARD_FOLDER = "Python & Co 50% é"
_TAG_VARIABLE = "OILCAST_TEST_TAG"
# A Windows user would have none of these. On AMD's Zen 4 and 5, OPENBLAS_CORETYPE=Haswell even
# crashes the OpenBLAS 0.3.34 in NumPy for Windows.
_LINUX_SETTINGS = ("PYTHON", "OPENBLAS_", "NUMBA_", "MPL", "XDG_CACHE", "VIRTUAL_ENV")
_TIMEOUT_SECONDS = 1800


def windows_path(path):
    """Wine shows the whole file system as drive Z:."""
    return "Z:" + str(Path(path).absolute()).replace("/", "\\")


class Wine:
    """A folder with Windows' Python in `env`, and Wine's own files in `wine`."""

    def __init__(self, folder):
        self.folder = Path(folder).absolute()
        self.python_folder = self.folder / "env"
        self.drive_c = self.folder / "wine/drive_c"

    def environment(self):
        kept = {
            key: text for key, text in os.environ.items() if not key.startswith(_LINUX_SETTINGS)
        }
        return kept | {
            "WINEPREFIX": str(self.folder / "wine"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b",  # Wine's own C library lacks what NumPy calls.
            "PYTHONUNBUFFERED": "1",
        }

    @contextmanager
    def running(self):
        """Keep Wine's services up. Otherwise each command starts them, and they hold its pipes."""
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["wine", "cmd", "/c", "exit"], env=self.environment(), check=True, **quiet)
        idle = ["wine", "cmd"]
        with subprocess.Popen(idle, env=self.environment(), stdin=subprocess.PIPE, **quiet):
            yield self

    def start(self, *arguments, cwd):
        """Start Python with these arguments. Its output has Windows' Western code page."""
        tag = uuid.uuid4().hex
        process = subprocess.Popen(
            ["wine", f"C:\\{AWKWARD_FOLDER}\\python.exe", *map(str, arguments)],
            cwd=cwd,
            env=self.environment() | {_TAG_VARIABLE: tag},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        process.tag = tag
        return process

    def run(self, *arguments, cwd, typed=""):
        """Run Python to its end. The output is left as bytes, with its own line endings."""
        with self.start(*arguments, cwd=cwd) as process:
            try:
                output, errors = process.communicate(typed.encode("cp1252"), _TIMEOUT_SECONDS)
            finally:
                process.kill()
        return subprocess.CompletedProcess(arguments, process.returncode, output, errors)


def family(process):
    """The live processes that stem from one that `Wine.start` began. Wine hides their parents."""
    found = []
    for candidate in psutil.process_iter():
        with suppress(psutil.Error):
            if candidate.environ().get(_TAG_VARIABLE) == process.tag:
                found.append(candidate)
    return found


class WindowsReader(Reader):
    """Follows the tutorial under Wine. Backslashes in what is printed are read as slashes."""

    # The tutorial shows both streams in the order in which they are written.
    _MERGE_STREAMS = "import os; os.dup2(1, 2)\n"

    def __init__(self, folder, wine):
        super().__init__(folder, programs=None)
        self.wine = wine

    def _run(self, words, typed=None):
        _python, option, code, *arguments = words
        code = self._MERGE_STREAMS + code
        done = self.wine.run(option, code, *arguments, cwd=self.folder, typed=typed or "")
        printed = done.stdout.decode("cp1252")
        assert done.returncode == 0, printed + done.stderr.decode("cp1252")
        return printed.replace("\r\n", "\n").replace("\\", "/")

    def shell(self, line):
        program, *arguments = shlex.split(line)
        if program == "mkdir":
            self.folder.joinpath(*arguments).mkdir()
            return ""
        assert program == "oilcast", line
        return self._run(["python", "-c", "from oilcast.cli import main; main()", *arguments])
