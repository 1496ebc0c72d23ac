"""Reading a saved result back, verified against its instance."""

import os

from .._files.saved import check_made_for, check_saved, read_document
from .._model.arguments import Valuations
from .._model.instance import Instance, problem_of
from .._results.allocation import Allocation, as_allocation
from .given import instance_of


def read_result(path: str | os.PathLike[str], instance: Instance | Valuations) -> Allocation:
    """Read a result that was saved as JSON, and verify it.

    Args:
        path: What `--format json` wrote, or `to_dict()` as JSON.
        instance: What was divided, with the same terms. A saved result does not hold the values.

    Raises:
        InputError: The file cannot be opened, or is not a saved result.
        VerificationError: The result is of other labels, values or terms, or a claim in it is false.
    """
    document, instance = read_document(path), instance_of(instance)
    check_made_for(document, problem_of(instance))
    return as_allocation(instance, check_saved(document, problem_of(instance)))
