"""The `shares` argument, and the claims that pass from step to step."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import evenhand
from evenhand import InputError, Instance

VALUES = {"Ann": {"piano": 8, "car": 5, "attic": -3}, "Bob": {"piano": 2, "car": 7, "attic": -np.inf}}
SHARES = np.array([[1, 0.25, 1], [0, 0.75, 0]])
STEPS = [evenhand.pareto_improve, evenhand.to_forest, evenhand.round_forest]


@pytest.mark.parametrize(
    "shares",
    [
        SHARES.tolist(),
        SHARES.astype(np.float32),
        np.asfortranarray(SHARES),
        sparse.coo_matrix(SHARES),
        sparse.csr_array(SHARES.astype(np.float32)),
        {"Bob": {"car": 0.75}, "Ann": {"attic": 1, "car": 0.25, "piano": 1}},
        pd.DataFrame(SHARES, ["Ann", "Bob"], ["piano", "car", "attic"]).iloc[::-1, [2, 0, 1]],
    ],
)
def test_every_form_of_shares_is_read_alike(shares):
    np.testing.assert_array_equal(evenhand.to_forest(VALUES, shares).shares.toarray(), SHARES)


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize(
    ("shares", "message"),
    [
        ([[1, -0.5, 1], [0, 1.5, 0]], "agent 'Ann' -0.5 of item 'car'; a share must be"),
        ([[1, np.nan, 1], [0, 1, 0]], "nan of item 'car'"),
        ([[1, 0.5, 1], [0, 0.4, 0]], "item 'car' sum to 0.9; scale its column"),
        ([[0, 1, 1], [0, 0, 0]], "item 'piano' sum to 0"),
        ([[1, 1, 0.5], [0, 0, 0.5]], "agent 'Bob' 0.5 of item 'attic', which it may not have"),
        ([[1, "half", 1], [0, 0.5, 0]], "agent 'Ann' in item 'car' is 'half'"),
        (SHARES.T, "transpose it"),
        ([[1, 1, 1], [0, 0]], r"\(2, 3\), but its shape"),
        (np.ones(3), r"its shape is \(3,\)"),
        ({"Anne": {"car": 1}}, "did you mean 'Ann'"),
        ("equal", "not a str"),
    ],
)
def test_bad_shares_name_the_item_and_the_fix(step, shares, message):
    with pytest.raises(InputError, match=message):
        step(VALUES, shares)


def test_a_cycle_cannot_be_rounded():
    with pytest.raises(InputError, match="cycle through item 'car'; call to_forest first"):
        evenhand.round_forest(VALUES, [[0.5, 0.5, 1], [0.5, 0.5, 0]])


@pytest.mark.parametrize("step", STEPS)
def test_the_noise_of_another_solver_is_accepted(step):
    noisy = SHARES + 1e-7 * np.array([[1, -1, -1], [1, -1, 1]])
    np.testing.assert_allclose(step(VALUES, noisy).utilities, step(VALUES, SHARES).utilities, atol=1e-5)
    assert step(VALUES, SHARES - 1e-7).utilities.shape == (2,)


def test_noise_does_not_count_as_a_cycle():
    assert evenhand.round_forest(np.ones((3, 3)), np.eye(3) + 1e-7).bundles == {0: [0], 1: [1], 2: [2]}


def test_a_tiny_share_is_kept_where_it_closes_no_cycle():
    assert evenhand.round_forest([[1e12], [1]], [[1e-12], [1 - 1e-12]]).fractional.utilities[
        0
    ] == pytest.approx(1)


def test_the_proof_and_the_bound_pass_through_the_steps():
    fractional = evenhand.solve_fractional(VALUES)
    reordered = {agent: dict(reversed(row.items())) for agent, row in VALUES.items()}
    result = evenhand.round_forest(reordered, evenhand.to_forest(VALUES, fractional))
    assert (result.pareto_optimal, result.bound, result.rule) == (True, fractional.bound, "leximin")
    assert sorted(result.bundles["Ann"]) == ["attic", "piano"]


def test_claims_that_do_not_hold_for_the_instance_are_dropped():
    fractional = evenhand.solve_fractional([[3, 1], [1, 3]])
    other_terms = evenhand.to_forest(Instance([[3, 1], [1, 3]], entitlements=[1, 5]), fractional)
    assert (other_terms.pareto_optimal, other_terms.bound) == (True, None)
    assert not evenhand.to_forest([[1, 3], [3, 1]], fractional).pareto_optimal
    assert not evenhand.round_forest([[3, 1], [1, 3]], fractional.shares).pareto_optimal


def test_a_whole_allocation_can_be_improved():
    swapped = evenhand.round_forest([[3, 1], [1, 3]], [[0, 1], [1, 0]])
    assert evenhand.pareto_improve(swapped.instance, swapped).utilities.tolist() == [3, 3]


@pytest.mark.parametrize("step", STEPS)
def test_quotas_are_refused_by_name(step):
    with pytest.raises(InputError, match=f"{step.__name__} does not support max_items"):
        step(Instance(VALUES, max_items=2), SHARES)


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="did you mean 'leaves'"):
        evenhand.round_forest(VALUES, SHARES, method="leafs")
