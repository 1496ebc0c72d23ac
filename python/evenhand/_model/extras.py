"""Libraries that only some uses need."""

from importlib import import_module
from typing import Any

from .errors import EvenhandError


class MissingLibraryError(EvenhandError, ImportError):
    """An optional library is not installed."""


def import_optional(library: str, purpose: str) -> Any:
    """The imported library, or an error that says how to install it."""
    try:
        return import_module(library)
    except ImportError as error:
        package = library.replace("_", "-")
        raise MissingLibraryError(
            f"{purpose} needs {package}; install it with: python -m pip install {package}"
        ) from error
