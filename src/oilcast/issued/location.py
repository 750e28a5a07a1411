"""Where the log of issued forecasts lies."""

import os
from pathlib import Path

from oilcast.config.run import Config
from oilcast.data.archive import DEFAULT_FOLDER
from oilcast.data.read.release import ISSUED_SUFFIX

_FOLDER_NAME = "issued"


def log_folder(config: Config) -> Path:
    """The log's folder: the config's `issued`, or else issued/ beside the data folder.

    With no data folder it is in the current folder. So it is with `--data .`, since nobody looks
    for their files above the folder that they work in, unless that folder is a project's data/.
    A log that has been started in or beside a data folder is found from any current folder.
    """
    if config.issued:
        return config.issued
    if not config.data:
        return Path(_FOLDER_NAME)

    data = Path(os.path.abspath(config.data))  # It follows no link: data/ may lead to another disk.
    inside = data / _FOLDER_NAME
    beside = data.parent / _FOLDER_NAME
    for folder in (inside, beside):
        if any(folder.glob(f"*{ISSUED_SUFFIX}")):
            return folder
    is_current_folder = data.resolve() == Path.cwd().resolve()
    return inside if is_current_folder and data.name != DEFAULT_FOLDER.name else beside
