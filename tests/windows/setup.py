"""Put Windows' Python and this checkout's wheel in a folder: `python -m tests.windows.setup DIR`.

A folder that already has them only gets the new wheel. This installs no system package.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.windows.wine import AWKWARD_FOLDER, Wine

ROOT = Path(__file__).parents[2]
PYTHON_VERSION = "3.13"
COMPILER = "x86_64-w64-mingw32-gcc"


def run(*words, **options):
    if shutil.which(str(words[0])) is None:
        sys.exit(f"{words[0]} is not on the path; docs/contributing.md lists what is needed")
    subprocess.run(list(map(str, words)), check=True, stdin=subprocess.DEVNULL, **options)


def create_python(wine):
    where = ["--prefix", wine.python_folder, "--platform", "win-64", "--channel", "conda-forge"]
    run("micromamba", "create", "--yes", "--quiet", *where, f"python={PYTHON_VERSION}")
    # Wine 8 crashes on this module's queries, and `platform` does without it.
    (wine.python_folder / "DLLs/_wmi.pyd").unlink()


def create_windows(wine, random_library):
    run("wine", "winecfg", "-v", "win10", env=wine.environment())
    source = Path(__file__).with_name("process_prng.c")
    run(COMPILER, "-shared", "-o", random_library, source, "-lbcrypt")


def install_wheel(wine):
    with tempfile.TemporaryDirectory() as folder:
        build = ["wheel", "--quiet", "--no-deps", "--no-build-isolation", "--wheel-dir", folder]
        run(sys.executable, "-m", "pip", *build, ROOT)
        (wheel,) = Path(folder).glob("*.whl")
        options = ["--quiet", "--reinstall-package", "oilcast"]
        options += ["--python-platform", "windows", "--python-version", PYTHON_VERSION]
        options += ["--target", wine.python_folder / "Lib/site-packages"]
        run("uv", "pip", "install", *options, wheel)


def set_up(wine):
    wine.folder.mkdir(parents=True, exist_ok=True)
    if not (wine.python_folder / "python.exe").exists():
        create_python(wine)
    random_library = wine.drive_c / "windows/system32/bcryptprimitives.dll"
    if not random_library.exists():
        create_windows(wine, random_library)
    link = wine.drive_c / AWKWARD_FOLDER
    if not link.exists():
        link.symlink_to(wine.python_folder)
    install_wheel(wine)


if __name__ == "__main__":
    set_up(Wine(sys.argv[1]))
