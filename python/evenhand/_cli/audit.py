"""`evenhand audit`."""

import json
from argparse import Namespace
from pathlib import Path

from .._audit.audit import audit_on
from .._audit.schedule import Schedule
from .divide import open_instance
from .messages import say
from .terms import files_read, load_file
from .writing import check_targets, write_atomically


def run_audit(arguments: Namespace) -> None:
    """Read both files, and say which properties the allocation has."""
    path = arguments.output
    check_targets([("--output", path)], files_read(arguments) | {arguments.allocation: "ALLOCATION"})
    instance, _ = open_instance(load_file(arguments), arguments)
    found = audit_on(Schedule(arguments.time_limit), instance, arguments.allocation, arguments.encoding)
    is_json = arguments.format == "json" if arguments.format else Path(path or "").suffix.lower() == ".json"
    text = f"{json.dumps(found.to_dict(), indent=2, allow_nan=False) if is_json else found}\n"
    if path is None:
        print(text, end="", flush=True)
    else:
        write_atomically(path, text.encode())
    if None in (found.mms, found.pareto_optimal, found.fractionally_pareto_optimal) and not arguments.quiet:
        say("A longer --time-limit may decide more.")
