"""Running the geocat of an earlier commit, or of this checkout."""

import io
import subprocess
import sys
import tarfile
from functools import partial
from pathlib import Path

from measuring import Cost, program

CHECKOUT = Path(__file__).parents[1]


def code_of(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", commit])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def command_of(code: Path) -> partial[Cost]:
    """A function that runs and times the `geocat` command in a folder of code."""
    return partial(program, "env", f"PYTHONPATH={code}", sys.executable, "-P", "-m", "geocat")
