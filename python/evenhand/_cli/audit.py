"""`evenhand audit`."""

import json
from argparse import Namespace
from pathlib import Path

from .._audit.audit import audit
from .._files.terms.pair_file import read_allocation
from .._model.instance import problem_of
from .divide import open_instance
from .messages import say
from .terms import files_read, load_file
from .writing import check_targets, write_atomically


def run_audit(arguments: Namespace) -> None:
    """Read both files, and say which properties the allocation has."""
    path = arguments.output
    check_targets([("--output", path)], files_read(arguments) | {arguments.allocation: "ALLOCATION"})
    instance, _ = open_instance(load_file(arguments), arguments)
    problem = problem_of(instance)
    bundles = read_allocation(arguments.allocation, arguments.encoding, problem)
    found = audit(instance, bundles, time_limit=arguments.time_limit)
    is_json = arguments.format == "json" if arguments.format else Path(path or "").suffix.lower() == ".json"
    text = f"{json.dumps(found.to_dict(), indent=2, allow_nan=False) if is_json else found}\n"
    if path is None:
        print(text, end="", flush=True)
    else:
        write_atomically(path, text.encode())
    if None in (found.mms, found.pareto_optimal, found.fractionally_pareto_optimal) and not arguments.quiet:
        say("A longer --time-limit may decide more.")
