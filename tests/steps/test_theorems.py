"""The paper's three theorems, and the best rounding against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import evenhand
import oracles
from families import draw
from strategies import cases, cases_with_shares

methods = st.sampled_from(["best", "leaves"])


@given(cases_with_shares(most_agents=6, most_items=8), st.sampled_from([np.asarray, sparse.csr_array]))
def test_theorem_1_a_forest_leaves_nobody_worse_off(drawn, form):
    case, shares = drawn
    forest = evenhand.to_forest(case.instance, form(shares))
    assert oracles.is_forest(forest.shares.toarray())
    np.testing.assert_allclose(forest.shares.sum(axis=0), 1)
    after = oracles.utilities_of(case.values, forest.shares.toarray())
    assert (after >= oracles.utilities_of(case.values, shares) - 1e-12).all()
    assert not forest.pareto_optimal


@given(cases_with_shares(), methods)
def test_theorem_2_rounding_keeps_fractional_pareto_optimality(drawn, method):
    case, shares = drawn
    improved = evenhand.pareto_improve(case.instance, shares)
    result = evenhand.round_forest(case.instance, evenhand.to_forest(case.instance, improved), method=method)
    assert result.pareto_optimal
    assert oracles.is_fractionally_pareto_optimal(case.values, result.utilities)


@given(cases_with_shares(most_agents=6, most_items=8), methods)
def test_theorem_3_rounding_costs_at_most_one_item(drawn, method):
    case, shares = drawn
    forest = evenhand.to_forest(case.instance, shares)
    assignment = evenhand.round_forest(case.instance, forest, method=method).assignment.toarray().astype(bool)
    assert (forest.shares.toarray()[assignment] > 0).all()
    assert oracles.is_within_one_item(case.values, assignment, forest.utilities)


@given(cases_with_shares())
def test_pareto_improve_solves_the_papers_second_lp(drawn):
    case, shares = drawn
    before, gains = oracles.utilities_of(case.values, shares), case.entitlements / case.divisors
    after = evenhand.pareto_improve(case.instance, shares).utilities
    assert (after >= before - 1e-9).all()
    assert gains @ after == pytest.approx(oracles.max_sum(case.values, before, gains), abs=1e-6)


def fair_roundings(values, shares):
    due = oracles.utilities_of(values, shares)
    fair = (way for way in oracles.assignments(shares > 0) if oracles.is_within_one_item(values, way, due))
    return [oracles.utilities_of(values, assignment) for assignment in fair]


@settings(max_examples=200)
@given(cases_with_shares(most_agents=6, most_items=7))
def test_the_best_rounding_has_the_highest_minimum(drawn):
    case, shares = drawn
    forest = evenhand.to_forest(case.instance, shares)
    roundings = fair_roundings(case.values, forest.shares.toarray())
    highest = max(((utilities + case.baselines) / case.divisors).min() for utilities in roundings)
    assert evenhand.round_forest(case.instance, forest).minimum == pytest.approx(highest)


@pytest.mark.parametrize("seed", range(60))
def test_without_ties_the_best_rounding_is_leximin_over_all_trees(seed):
    rng = np.random.default_rng(seed)
    agents, links = 9, 7
    values = rng.uniform(1, 9, (agents, links + agents)) * rng.choice([-1, 1], links + agents)
    shares = np.hstack([np.zeros((agents, links)), np.eye(agents)])
    for agent in rng.permutation(np.arange(1, agents))[:links]:
        item = shares[:, :links].any(axis=0).sum()
        joins = np.flatnonzero(shares[:agent, :links].any(axis=0) & ~shares[agent:, :links].any(axis=0))
        if len(joins) and rng.random() < 0.3:
            shares[agent, joins[0]] = rng.random()
        else:
            shares[[agent, rng.integers(agent)], item] = rng.random(2)
    shares[0, ~shares.any(axis=0)] = 1
    shares /= shares.sum(axis=0)
    best = max(sorted(utilities.round(9)) for utilities in fair_roundings(values, shares))
    np.testing.assert_allclose(sorted(evenhand.round_forest(values, shares).utilities), best)


def test_a_chore_leaves_the_graph_with_the_leaf_that_takes_it():
    shares = np.vstack([np.full(3, 0.25), 0.75 * np.eye(3)])
    for order in ([0, 1, 2, 3], [3, 2, 1, 0]):
        assert evenhand.round_forest(-np.ones((4, 3)), shares[order], method="leaves").minimum == -1


@given(cases(kinds=["goods"], baselines=False))
def test_units_do_not_matter_to_the_rounding_of_nash(case):
    values = case.values + np.random.default_rng(0).random(case.values.shape)
    scaled = values * 1000.0 ** np.arange(len(values))[:, None]
    assert evenhand.allocate(values, rule="nash").bundles == evenhand.allocate(scaled, rule="nash").bundles


@pytest.mark.parametrize("family", ["goods", "mixed", "identical"])
def test_blocks_of_items_merge_into_one_forest_on_any_number_of_threads(family):
    values, shares = draw(family, 20, 3000), np.full((20, 3000), 0.05)
    one, three = (evenhand.to_forest(values, shares, threads=threads) for threads in (1, 3))
    assert oracles.is_forest(one.shares.toarray())
    assert (one.utilities >= values.mean(axis=1) * 150 - 1e-6).all()
    assert (one.shares != three.shares).nnz == 0


@pytest.mark.parametrize("ratio", [1e30, 1e-30, -1e30])
def test_a_long_cycle_whose_ratios_overflow(ratio):
    ring = np.roll(np.eye(40), 1, axis=0)
    values = np.sign(ratio) * np.eye(40) + ratio * ring
    shares = (np.eye(40) + ring) / 2
    forest = evenhand.to_forest(values, shares)
    assert oracles.is_forest(forest.shares.toarray())
    before = oracles.utilities_of(values, shares)
    assert (forest.utilities >= before - 1e-12 * np.abs(before)).all()
