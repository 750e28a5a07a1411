"""Letting Snakemake start on a system that has no `which` program.

Snakemake imports every plugin that is installed, needed or not. Its SLURM plugin runs `which` as it
is imported and again later, and fails if there is none.
"""

import shutil
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from oilcast.common import windows

_PLUGIN = "snakemake_executor_plugin_slurm"
_PLUGINS_LOOKUP = "is_query_tool_available"  # the function in which it runs `which`


def import_slurm_plugin_without_which() -> None:
    """If there is no `which`, import the plugin and have it look for programs with Python.

    Call this before importing Snakemake's command line.
    """
    # On Windows a `which` may be a batch file, which the plugin could not start.
    has_which = not windows.IS_WINDOWS and shutil.which("which") is not None
    if has_which or find_spec(_PLUGIN) is None:
        return
    from unittest.mock import patch

    check_output = subprocess.check_output

    def answer_for_which(command: Any, **options: Any) -> Any:
        if command[0] != "which":
            return check_output(command, **options)
        if not _is_on_path(command[1]):
            raise subprocess.CalledProcessError(1, command)
        return b""

    with patch("subprocess.check_output", answer_for_which):
        import_module(_PLUGIN)
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] == _PLUGIN and hasattr(module, _PLUGINS_LOOKUP):
            setattr(module, _PLUGINS_LOOKUP, _is_on_path)


def _is_on_path(program: str) -> bool:
    return shutil.which(program) is not None
