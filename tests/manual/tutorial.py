"""Follows the tutorial as a reader would: `python -m tests.manual.tutorial ENVIRONMENT`."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from oilcast.data.remote import sources
from tests.data.publishers import serving

PAGE = Path(__file__).parents[2] / "docs/tutorial.md"
_BLOCK = re.compile(r"(?ms)(?:Save this as\s+`([^`]+)`[^`]*?)?^```(\w+)\n(.*?)^```")
# `oilcast update`, with the publishers' addresses and the day replaced by a local server's.
_UPDATE = """
import datetime, dataclasses, json, sys
from unittest.mock import patch
from oilcast.cli import main
from oilcast.data.remote import sources
urls, today = json.loads(sys.argv[1]), datetime.date.fromisoformat(sys.argv[2])
sources.DOWNLOADS = [dataclasses.replace(d, url=urls[d.name]) for d in sources.DOWNLOADS]
with patch("oilcast.cli.workflow.dt") as clock, patch("sys.argv", ["oilcast", "update"]):
    clock.date.today.return_value = today
    main()
"""
_DOCTEST = """
import doctest, sys
test = doctest.DocTestParser().get_doctest(sys.stdin.read(), {}, "the page", None, 0)
result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
sys.exit(bool(result.failed or not result.attempted))
"""


def matches(shown, printed):
    """A line of dots stands for any lines, and dots within a line for any part of it."""
    lines = [
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in shown.splitlines()
    ]
    return bool(re.fullmatch("".join(lines), printed))


class Reader:
    def __init__(self, folder, programs):
        self.folder, self.programs = folder, programs

    def _run(self, words, typed=None):
        path = {"PATH": f"{self.programs}{os.pathsep}{os.environ['PATH']}"}
        done = subprocess.run(
            words,
            cwd=self.folder,
            env=os.environ | path | {"PYTHONUNBUFFERED": "1"},
            input=typed,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=900,
        )
        assert done.returncode == 0, done.stdout
        return done.stdout

    def python(self, session):
        self._run(["python", "-c", _DOCTEST], session)

    def shell(self, line):
        return self._run(["sh", "-c", line])

    def command(self, line):
        if line.startswith("cd "):
            self.folder /= line.removeprefix("cd ")
            return ""
        if not line.startswith("oilcast update"):
            return self.shell(line)
        with serving() as server:
            urls = json.dumps({item.name: item.url for item in sources.DOWNLOADS})
            return self._run(["python", "-c", _UPDATE, urls, str(server.today)])

    def follow(self, text):
        """The `sh` blocks install, which the caller has done. Returns the commands given."""
        given = []
        for file, language, block in _BLOCK.findall(text):
            if file:
                (self.folder / file).write_text(block)
            elif language == "pycon":
                self.python(block)
            elif language == "console":
                for step in re.split(r"(?m)^\$ ", block)[1:]:
                    line, _, shown = step.partition("\n")
                    printed = self.command(line)
                    assert matches(shown, printed), f"$ {line}\n{printed}\nis not\n{shown}"
                    given.append(line)
            else:
                assert language == "sh", block
        return given


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        reader = Reader(Path(empty), Path(sys.argv[1]).absolute() / "bin")
        print("These print what the tutorial shows:", *reader.follow(PAGE.read_text()), sep="\n  ")
