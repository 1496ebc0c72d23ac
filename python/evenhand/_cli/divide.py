"""`evenhand fairest`, `evenhand allocate`, `evenhand settle` and `evenhand lottery`."""

from argparse import Namespace
from typing import Any

from .._files.doubt import as_doubt
from .._files.file_errors import naming
from .._files.with_terms import Loaded
from .._model.instance import Instance, captioned, problem_of
from .messages import ask, say, understood
from .money import load_with_money
from .output import check_uploads, plan_output, spare_files, write_output
from .solving import advice, divide
from .terms import load_file


def run_divide(arguments: Namespace) -> None:
    """Read, divide and write as the flags say."""
    note = (lambda message: None) if arguments.quiet else say
    targets = plan_output(arguments)
    loaded, funds = (
        load_with_money(arguments) if arguments.command == "settle" else (load_file(arguments), None)
    )
    instance, options = open_instance(loaded, arguments)
    check_uploads(targets, problem_of(instance))

    result = divide(instance, funds, arguments)
    if result.interrupted:
        targets = spare_files(targets, arguments)
    for hint in [*write_output(result, targets, options, arguments), *advice(result, arguments)]:
        note(hint)
    if result.interrupted:
        raise KeyboardInterrupt


def open_instance(loaded: Loaded, arguments: Namespace) -> tuple[Instance, dict[str, Any]]:
    """The instance, and the options with which its file was read. Says how the file was understood."""
    note = (lambda message: None) if arguments.quiet else say
    source, reading, terms = loaded
    with naming(arguments.file):
        instance = source.instance(terms)
    if arguments.nouns:
        captions = zip(problem_of(instance).captions, arguments.nouns, strict=True)
        captioned(instance, *(caption._replace(noun=noun) for caption, noun in captions))
    replaced = source.replaced_by(terms)
    for line in understood(arguments.file, source, replaced):
        note(line)
    for warning in map(as_doubt, source.warnings):
        ask("Warning: ", warning, arguments.argv)
    if reading.chores and (instance.baselines > 0).any():
        note("Baselines are not negated by --chores: give a load already carried as a negative number.")
    return instance, reading.given() | ({"replaced": replaced} if replaced else {})
