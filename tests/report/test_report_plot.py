import io
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from report_helpers import by_hand, labelled

import evenhand


@pytest.mark.parametrize(("agents", "items"), [(3, 10), (3, 3000), (100, 400)])
def test_bars_reach_as_far_as_the_goods_and_the_chores(agents, items):
    rng = np.random.default_rng(0)
    values = rng.normal(0, 5, items) + rng.normal(0, 1, (agents, items))
    result = evenhand.allocate(values)
    ax = result.plot(Figure().add_subplot())
    reach = np.zeros((2, agents))
    for bars in (bars for bars in ax.collections if isinstance(bars, PolyCollection)):
        for path in bars.get_paths():
            across, down = path.vertices[:4].T
            reach[int(across.sum() < 0), round(down.mean())] += np.ptp(across)
    held = result.assignment.toarray() * values
    np.testing.assert_allclose(reach, [np.maximum(held, 0).sum(1), np.maximum(-held, 0).sum(1)], atol=1e-9)
    [ticks] = [lines for lines in ax.collections if isinstance(lines, LineCollection)]
    np.testing.assert_allclose([tick[0, 0] for tick in ticks.get_segments()], result.fractional.utilities)


def test_labels_are_not_typeset_as_mathematics():
    ax = labelled([r"$\nonsense{$", "Bob"], ["$a^^b$", "car"]).plot(Figure().add_subplot())
    ax.figure.savefig(io.BytesIO(), format="png")
    assert ax.get_yticklabels()[0].get_text() == r"$\nonsense{$"
    assert "$a^^b$" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("shape", [(2, 0), (1, 1), (500, 2)])
def test_a_figure_is_made_when_there_is_nothing_to_stack(shape):
    matplotlib.use("agg")
    from matplotlib import pyplot

    ax = by_hand(np.zeros(shape), np.eye(*shape)).plot()
    ax.figure.savefig(io.BytesIO(), format="png")
    assert pyplot.gcf() is ax.figure
    pyplot.close(ax.figure)


def test_without_matplotlib_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        labelled(["Ann"], ["car"]).plot()
