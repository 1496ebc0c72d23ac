"""Inputs at the edges, which must work like any other."""

import numpy as np
import pytest
from scipy import sparse

import evenhand
import oracles
from families import draw

RULES = ["leximin", "egalitarian", "proportional", "nash"]


@pytest.mark.parametrize("rule", RULES)
def test_no_items(rule):
    result = evenhand.allocate(np.zeros((2, 0)), rule=rule)
    assert result.bundles == {0: [], 1: []}
    assert result.minimum == 0


def test_one_agent_gets_everything():
    result = evenhand.allocate([[3, -1, 0]])
    assert (result.bundles, result.bound, result.optimal) == ({0: [0, 1, 2]}, 2, True)


def test_more_agents_than_items():
    result = evenhand.allocate(np.ones((7, 3)))
    assert result.bound == pytest.approx(3 / 7)
    assert sorted(result.utilities) == [0, 0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_neutral_items_are_spread_evenly(rule, form):
    result = evenhand.allocate(form(np.zeros((4, 10))), rule=rule)
    assert sorted(map(len, result.bundles.values())) == [2, 2, 3, 3]


def test_neutral_items_go_to_the_indifferent_even_when_the_choosy_ones_come_last():
    result = evenhand.allocate([[0, 0, 0, 0], [0, 0, -1, -1], [-1, -1, -1, -1]])
    assert result.bundles == {0: [2, 3], 1: [0, 1], 2: []}


@pytest.mark.parametrize("rule", ["leximin", "nash"])
def test_an_agent_who_wants_nothing_does_not_hold_back_the_rest(rule):
    assert evenhand.allocate([[0, 0], [2, 1], [1, 2]], rule=rule).utilities.tolist() == [0, 2, 2]


@pytest.mark.parametrize("scale", [1e-200, 1e-14, 1e100])
@pytest.mark.parametrize("family", ["goods", "chores", "mixed"])
def test_the_unit_does_not_matter(scale, family):
    values = draw(family, 6, 30)
    assert evenhand.allocate(values * scale).bound / scale == pytest.approx(oracles.max_min(values))


def test_agents_on_scales_far_apart():
    result = evenhand.allocate([[1e12, 1e12], [1, 1]])
    np.testing.assert_allclose(result.fractional.utilities, 2 / (1 + 1e-12), rtol=1e-13)


def test_a_huge_cost_acts_as_forbidden():
    values = draw("chores", 8, 60)
    cannot = np.random.default_rng(1).random(values.shape) < 0.4
    cannot[0] = False
    expected = oracles.max_min(np.where(cannot, -np.inf, values))
    assert evenhand.allocate(np.where(cannot, -1e7, values)).bound == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("agents", [8, 150])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_chain_of_weights_each_a_thousand_times_the_last(agents, sign):
    # Item i links agents i and i + 1, and an item of their own leaves each in need of half of both links.
    links = np.arange(agents - 1)
    values = np.full((agents, 2 * agents - 1), -np.inf)
    values[links, links], values[links + 1, links] = 1000 * sign, sign
    halves = np.where(np.isfinite(values), values, 0).sum(axis=1) / 2
    values[np.arange(agents), agents - 1 + np.arange(agents)] = 2000 * sign - halves
    result = evenhand.allocate(values)
    assert result.bound == pytest.approx(2000 * sign)
    assert result.pareto_optimal


def test_many_levels_keep_their_proof_in_logarithms():
    # Each agent would outbid the one before it a thousandfold, but is richer.
    agents = np.arange(200)
    values = np.diag(agents + 1.0)
    values[agents[1:], agents[:-1]] = 1000 * agents[1:]
    result = evenhand.allocate(values)
    np.testing.assert_array_equal(result.utilities, agents + 1)
    assert result.log_weights[-1] < -1300


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("spread", ["agents", "items", "cells"])
def test_values_over_many_orders_of_magnitude_are_proved(rule, spread):
    rng = np.random.default_rng(0)
    for _ in range(25):
        agents, items = rng.integers(2, 25, 2)
        shape = {"agents": (agents, 1), "items": items, "cells": (agents, items)}[spread]
        values = rng.integers(0 if rule == "nash" else -2, 3, (agents, items)) * 1e6 ** rng.integers(
            -2, 3, shape
        )
        result = evenhand.allocate(values, rule=rule)
        assignment = result.assignment.toarray().astype(bool)
        assert result.pareto_optimal
        assert (assignment.sum(axis=0) == 1).all()
