"""Running the command."""

import subprocess
import sysconfig
from pathlib import Path
from typing import NamedTuple

from evenhand._cli import main

COMMAND = str(Path(sysconfig.get_path("scripts"), "evenhand"))
ESTATE = Path(__file__).parents[2] / "examples" / "estate.csv"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def installed(*arguments, **options):
    """The installed command, in a process of its own."""
    done = subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
    return Outcome(done.returncode, done.stdout, done.stderr)


def in_process(capsys, *arguments):
    """The same without the cost of starting Python, for tests that run it many times."""
    try:
        status = main(list(map(str, arguments)))
    except SystemExit as stop:
        status = stop.code
    return Outcome(status, *capsys.readouterr())
