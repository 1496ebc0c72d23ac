"""More agents than the screened LP is used for, held against the plain LP."""

import numpy as np
import pytest
from scipy import optimize

from evenhand import allocate
from families import draw, many_agents
from oracles import max_min, max_sum

AGENTS = 320
RULES = "leximin", "egalitarian", "proportional", "nash"


def scattered(kind):
    """Four agents may have each item."""
    values = many_agents(AGENTS).toarray()
    rng = np.random.default_rng(0)
    changed = {
        "goods": values,
        "chores": -values,
        "mixed": values - 60,
        "ties": np.ones_like(values),
        "heavy tails": rng.lognormal(0, 2, values.shape),
    }
    return np.where(values > 0, changed[kind], -np.inf)


@pytest.mark.parametrize("kind", ["goods", "chores", "mixed", "ties", "heavy tails"])
def test_the_bound_and_the_sum_are_those_of_the_plain_lps(kind):
    values = scattered(kind)
    barred = np.isinf(values)
    given, bound = np.where(barred, 0, values), max_min(values)
    assert allocate(given, forbidden=barred).bound == pytest.approx(bound, rel=1e-7, abs=1e-7)
    total = allocate(given, forbidden=barred, rule="egalitarian").fractional.utilities.sum()
    assert total == pytest.approx(max_sum(values, np.full(AGENTS, bound - 1e-9)), rel=1e-5)


def test_dense_values_are_screened_first():
    values = draw("goods", AGENTS, 40)
    assert allocate(values).bound == pytest.approx(max_min(values), rel=1e-7)


@pytest.mark.parametrize("rule", RULES)
def test_sparse_and_dense_values_give_the_same_bundles(rule):
    values = many_agents(AGENTS)
    assert allocate(values, rule=rule).bundles == allocate(values.toarray(), rule=rule).bundles


def test_scipy_solves_one_lp_that_does_not_grow_with_the_agents(monkeypatch):
    found, linprog = [], optimize.linprog
    monkeypatch.setattr(
        optimize, "linprog", lambda *lp, **rest: found.append(linprog(*lp, **rest)) or found[-1]
    )
    for agents in (AGENTS, 3 * AGENTS):
        allocate(many_agents(agents))
    assert [len(answer.x) for answer in found] == [240, 240]
