"""The `evenhand` command."""

import io
import os
import sys
from collections.abc import Sequence

from .._files.doubt import Doubt
from .._model.errors import EvenhandError, SolverError, VerificationError
from .arguments import parse_arguments
from .audit import run_audit
from .divide import run_divide
from .messages import ask, complain
from .verify import run_verify

_FAILED, _BAD_INPUT, _INTERRUPTED, _READER_LEFT = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv
    try:
        arguments = parse_arguments(argv)
        arguments.argv = argv
        {"audit": run_audit, "verify": run_verify}.get(arguments.command, run_divide)(arguments)
        sys.stdout.flush()
    except VerificationError as error:
        return complain(f"not verified: {error}", _FAILED)
    except EvenhandError as error:
        if isinstance(error, Doubt) and error.offers and argv[0] != "verify":
            ask("evenhand: ", error, argv)
            return _BAD_INPUT
        return complain(str(error), _FAILED if isinstance(error, SolverError) else _BAD_INPUT)
    except MemoryError:
        return complain("there is not enough memory for this file", _FAILED)
    except KeyboardInterrupt:
        return complain("interrupted", _INTERRUPTED)
    except OSError as error:
        # Python would try to flush again on exit, and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _READER_LEFT
        return complain(f"cannot write the output: {error.strerror}", _FAILED)
    return 0
