"""The flags of the output: which forms are asked for, and sending them out."""

import codecs
import json
import shutil
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any, NamedTuple

from .._model.errors import InputError
from .._model.extras import import_optional
from .._model.problem import Problem
from .._report.document import document
from .._report.explain import explain
from .._report.figures import Figures
from .._report.pairs import as_csv
from .._report.summary import cautions
from .._report.table import WIDTH, Fitted, by_item, fitted
from .._report.uploads import SYSTEMS, as_upload, keys_for
from .._report.workbook import as_workbook
from .._results.allocation import Allocation
from .._results.base import record_of
from .messages import say
from .picture import draw, picture_format
from .terms import files_read
from .writing import check_targets, write_atomically

_BY_ENDING = {"json": "json", "csv": "csv", "xlsx": "xlsx", "html": "html", "htm": "html"}
_WITH_VALUES = "json", "openreview"


class Target(NamedTuple):
    """A form of the result, and its file. None is stdout."""

    form: str
    path: str | None


def plan_output(arguments: Namespace) -> list[Target]:
    """What is to be written. Refuses, before any work is done, what cannot be."""
    paths = arguments.output or [None]
    targets = [
        Target(_form(path, arguments.format if at == 0 else None), path) for at, path in enumerate(paths)
    ]
    forms = {target.form for target in targets}
    if forms == {"json"} and arguments.by == "item":
        raise InputError("--by item is for a table or CSV; JSON always lists each agent's items")
    if arguments.bom and "csv" not in forms:
        raise InputError("--bom is for CSV; add --format csv, or name a file ending in .csv")
    for flag, given in ("--one-per-page", arguments.one_per_page), ("--title", arguments.title):
        if given and "html" not in forms:
            raise InputError(f"{flag} is for a page; name a file ending in .html")
    if arguments.private:
        _check_private(arguments, targets)
    if _is_undrawn(arguments):
        _check_undrawn(arguments, forms)
    if arguments.plot:
        picture_format(arguments.plot)
    check_targets(
        [*(("--output", path) for path in paths), ("--plot", arguments.plot)], files_read(arguments)
    )
    return targets


def check_uploads(targets: list[Target], problem: Problem) -> None:
    """Refuse, before any solving, an upload for which the input lacks addresses or numbers."""
    for target in targets:
        if target.form in SYSTEMS:
            keys_for(target.form, problem)


def spare_files(targets: list[Target], arguments: Namespace) -> list[Target]:
    """The targets of an interrupted search, which replaces no file. It prints a table in place of any."""
    if arguments.plot and Path(arguments.plot).is_file():
        say(f"{arguments.plot} is left as it was.")
        arguments.plot = None
    spared = [target for target in targets if target.path and Path(target.path).is_file()]
    for target in spared:
        say(f"{target.path} is left as it was.")
    return [target for target in targets if target not in spared] + [Target("table", None)] * bool(spared)


def write_output(
    result: Allocation, targets: list[Target], reading: dict[str, Any], arguments: Namespace
) -> list[str]:
    """Send out the result, with any explanation and picture. Returns hints on what was left out."""
    record, undrawn = record_of(result), _is_undrawn(arguments)
    shown = record.fractional if undrawn and record.fractional else record
    figures, hints = Figures(shown, private=arguments.private, undrawn=undrawn), []
    for target in targets:
        if target.form == "table":
            text, abridged = _table(figures, target, arguments)
            hints += ["The table is abridged: --format csv lists every item of every agent."] * abridged
            _send(
                target, text + (f"\n\n{explain(record, below_table=True)}\n" if arguments.explain else "\n")
            )
        else:
            _send(target, _rendered(figures, target.form, reading, arguments))
    if arguments.explain and all(target.form != "table" for target in targets):
        print(result.explain(), file=sys.stdout if arguments.output else sys.stderr)
    sys.stdout.flush()
    if Target("table", None) not in targets or figures.private:
        for caution in cautions(Figures(record)):
            say(f"Warning: {caution}")
    if arguments.plot:
        picture, legible = draw(result, picture_format(arguments.plot))
        write_atomically(arguments.plot, picture)
        hints += ["The plot's font lacks some letters of the names; an svg file shows them."] * (not legible)
    return hints


def _form(path: str | None, stated: str | None) -> str:
    ending = Path(path or "").suffix.lower().lstrip(".")
    if ending in ("xls", "ods"):
        raise InputError("--output cannot write a workbook of that kind; name a file ending in .xlsx or .csv")
    if ending == "xlsx":
        if stated:
            raise InputError(f"--format {stated} cannot be written to a file ending in .xlsx")
        import_optional("openpyxl", "writing an xlsx file")
    return stated or _BY_ENDING.get(ending, "table")


def _check_private(arguments: Namespace, targets: list[Target]) -> None:
    for flag in "explain", "plot":
        if getattr(arguments, flag):
            raise InputError(f"--{flag} shows the values that --private leaves out; drop one of them")
    revealing = [target for target in targets if target.form in _WITH_VALUES]
    if len(revealing) == len(targets):
        raise InputError(f"--private cannot leave the values out of --format {revealing[0].form}")
    for target in revealing:
        say(f"Warning: {target.path} will hold values, in spite of --private.")


def _is_undrawn(arguments: Namespace) -> bool:
    return arguments.command == "lottery" and arguments.seed is None


def _check_undrawn(arguments: Namespace, forms: set[str]) -> None:
    flags = {"--explain": arguments.explain, "--plot": arguments.plot, "--by item": arguments.by == "item"}
    needing = [*sorted(forms - {"table", "csv", "json"}), *(flag for flag, given in flags.items() if given)]
    if needing:
        raise InputError(
            f"{needing[0]} needs a draw; add --seed, or write the chances as a table, CSV or JSON"
        )


def _table(figures: Figures, target: Target, arguments: Namespace) -> Fitted:
    on_screen = sys.stdout.isatty() and target.path is None
    width = shutil.get_terminal_size().columns if on_screen else WIDTH
    return (by_item if arguments.by == "item" else fitted)(figures, width)


def _rendered(figures: Figures, form: str, reading: dict[str, Any], arguments: Namespace) -> bytes:
    if form == "json":
        return f"{json.dumps(document(figures.result, reading), indent=2, allow_nan=False)}\n".encode()
    if form == "csv":
        return (
            codecs.BOM_UTF8 * bool(arguments.bom) + as_csv(figures, by_item=arguments.by == "item").encode()
        )
    if form == "xlsx":
        return as_workbook(figures)
    if form == "html":
        # Jinja is slow to load.
        from .._report.page import as_page

        return as_page(figures, arguments.title, arguments.by if arguments.one_per_page else None).encode()
    return as_upload(form, figures).encode()


def _send(target: Target, content: str | bytes) -> None:
    if target.path is not None:
        write_atomically(target.path, content.encode() if isinstance(content, str) else content)
    elif isinstance(content, str):
        sys.stdout.write(content)
    else:
        sys.stdout.buffer.write(content)
