"""What `allocate` promises under quotas, against brute force and the plain LP."""

import numpy as np
import pytest
from quota_oracles import PlainProgram, random_case, whole_allocations
from scipy import sparse

from evenhand import InfeasibleError, allocate, solve_fractional


def assert_within_quotas(matrix, values, terms):
    assert not matrix[np.isinf(values)].any()
    for what, counts in (("items", matrix.sum(axis=1)), ("copies", matrix.sum(axis=0))):
        assert (counts >= terms[f"min_{what}"] - 1e-8).all()
        assert (counts <= terms[f"max_{what}"] + 1e-8).all()


def assert_within_one_item(values, whole, split):
    for own, held, shares in zip(np.where(np.isinf(values), 0, values), whole, split, strict=True):
        good, chore = own[held == 0].max(initial=0), -own[held == 1].min(initial=0)
        parts = own[(shares > 0) & (shares < 1)]
        relief = good + chore if (parts > 0).any() and (parts < 0).any() else max(good, chore)
        assert own @ held + relief >= own @ shares - 1e-8 * np.abs(own) @ (held + shares)


@pytest.mark.parametrize("rule", ["leximin", "egalitarian"])
@pytest.mark.parametrize("seed", range(30))
def test_every_promise_holds(seed, rule):
    values, terms = random_case(np.random.default_rng(seed), 8, 12)
    result, plain = allocate(values, rule=rule, **terms), PlainProgram(values, terms)
    whole, split, best = result.assignment.toarray(), result.fractional.shares.toarray(), plain.leximin()
    assert result.bound == pytest.approx(best.min(), abs=1e-7)
    assert plain.scores(split).min() == pytest.approx(best.min(), abs=1e-7)
    if rule == "leximin":
        assert plain.scores(split) == pytest.approx(best, abs=1e-6)
    assert_within_one_item(values, whole, split)
    assert result.pareto_optimal
    for matrix in (whole, split):
        assert_within_quotas(matrix, values, terms)
        assert plain.best_total(plain.scores(matrix)) == pytest.approx(plain.scores(matrix).sum(), abs=1e-6)
    assert result.unassigned == np.flatnonzero(whole.sum(axis=0) == 0).tolist()


@pytest.mark.parametrize("seed", range(100))
def test_brute_force_agrees(seed):
    values, terms = random_case(np.random.default_rng(seed), 3, 4, feasible=False)
    every = whole_allocations(values, terms)
    if not len(every):
        with pytest.raises(InfeasibleError):
            allocate(values, **terms)
        return
    result, plain = allocate(values, **terms), PlainProgram(values, terms)
    assert (every == result.assignment.toarray()).all(axis=(1, 2)).any()
    best = plain.scores(every).min(axis=1).max()
    assert best <= result.bound + 1e-9
    assert not result.optimal or result.minimum == pytest.approx(best)
    totals = (every * plain.values).sum(axis=2) @ result.weights
    assert result.utilities @ result.weights == pytest.approx(totals.max(), abs=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_the_form_of_the_input_and_the_threads_change_nothing(seed):
    values, terms = random_case(np.random.default_rng(seed), 8, 12)
    terms["min_copies"][0] = 0
    dense = allocate(values, threads=1, **terms)
    for form in (sparse.csr_array, np.asfortranarray):
        assert allocate(form(values), threads=3, **terms).bundles == dense.bundles
    assert (solve_fractional(dense.instance).shares != dense.fractional.shares).nnz == 0
