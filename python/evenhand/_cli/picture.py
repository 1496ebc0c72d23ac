"""The file that `--plot` asks for."""

import io
import warnings
from pathlib import Path

from .._model.errors import InputError
from .._model.extras import import_optional
from .._model.instance import problem_of
from .._results.allocation import Allocation

_FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 150


def picture_format(name: str) -> str:
    """The format of the file `name`, once it is sure that it can be drawn."""
    ending = Path(name).suffix.lower().lstrip(".")
    if ending not in _FORMATS:
        raise InputError(f"--plot: {name!r} must end in .png, .svg or .pdf")
    import_optional("matplotlib", "--plot")
    return ending


def draw(result: Allocation, ending: str) -> tuple[bytes, bool]:
    """The picture, and whether it has every letter of the names in it."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from .._report.plot import new_figure

    out = io.BytesIO()
    # Text in an svg stays text, so that the viewer's fonts draw whatever script it is in.
    with (
        warnings.catch_warnings(record=True, action="always") as caught,
        rc_context({"svg.fonttype": "none"}),
    ):
        figure = Figure(**new_figure(problem_of(result.instance)))
        result.plot(figure.add_subplot())
        figure.savefig(out, format=ending, dpi=_DOTS_PER_INCH)
    return out.getvalue(), ending == "svg" or not any("Glyph" in str(entry.message) for entry in caught or [])
