import numpy as np
import pytest
from search_cases import draw_case, draw_values, is_no_worse

import evenhand
import oracles


def best_rounding(result):
    return evenhand.round_forest(result.instance, result.fractional)


def largest_first(values, agents):
    loads = np.zeros(agents)
    for value in sorted(values, key=abs, reverse=True):
        loads[loads.argmin() if value > 0 else loads.argmax()] += value
    return loads


@pytest.mark.parametrize("seed", range(100))
def test_ties_keep_the_promises_and_never_lose(seed):
    values, terms = draw_case(seed, most_agents=6, most_items=25)
    result = evenhand.allocate(values, **terms)
    assert result.pareto_optimal
    assert oracles.is_within_one_item(values, result.assignment.toarray() == 1, result.fractional.utilities)
    assert is_no_worse(result.scores, best_rounding(result).scores)


@pytest.mark.parametrize("rule", ["leximin", "egalitarian"])
@pytest.mark.parametrize(("low", "high"), [(0, 1000), (-1000, 1), (-500, 500)])
@pytest.mark.parametrize(("agents", "items"), [(2, 7), (3, 10), (7, 12), (5, 60), (12, 3000)])
def test_identical_values_do_at_least_as_well_as_largest_first(rule, low, high, agents, items):
    for seed in range(3):
        row = np.random.default_rng(seed).integers(low, high, items)
        result = evenhand.allocate(np.tile(row, (agents, 1)), rule=rule)
        assert result.minimum >= largest_first(row, agents).min()


def test_ties_find_what_largest_first_misses():
    row = [3, 3, 2, 2, 2]
    assert largest_first(row, 2).min() == 5
    assert evenhand.allocate([row, row]).minimum == 6


@pytest.mark.parametrize("seed", range(40))
def test_ties_keep_proportionality_up_to_one_item(seed):
    rng = np.random.default_rng(seed)
    values = draw_values(rng, 4, 14) * rng.choice([1, 10, 1000], (4, 1))
    assignment = evenhand.allocate(values, rule="proportional").assignment.toarray() == 1
    assert oracles.is_within_one_item(values, assignment, values.sum(axis=1) / 4)


def test_neutral_items_stay_spread_evenly():
    result = evenhand.allocate(np.tile([5, 4, 3, 3, 3] + [0] * 9, (3, 1)))
    assert result.assignment.toarray()[:, 5:].sum(axis=1).tolist() == [3, 3, 3]


@pytest.mark.parametrize("kind", ["identical", "ratings"])
def test_ties_are_the_same_on_any_number_of_threads(kind):
    values = np.random.default_rng(0).integers(1, 6 if kind == "ratings" else 10**6, (80, 4003))
    values = values[[0] * 80] if kind == "identical" else np.minimum(values, values[0])
    results = [evenhand.allocate(values, threads=threads) for threads in (1, 2, 5)]
    assert results[0].bundles == results[1].bundles == results[2].bundles
    assert sorted(results[0].scores) > sorted(best_rounding(results[0]).scores)
