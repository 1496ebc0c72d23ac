"""Bad input is refused in the user's own labels and argument names."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import evenhand
from evenhand import InfeasibleError, InputError

GOOD = {"Ann": {"piano": 8, "car": 5}, "Bob": {"piano": 2, "car": -7}}


@pytest.mark.parametrize(
    ("valuations", "message"),
    [
        ([[1, np.nan]], "agent 0 for item 1 is missing or NaN"),
        ([[1, 2], [np.inf, 1]], "agent 1 for item 0 is inf"),
        ([[1e200]], "at most 1e\\+150"),
        ([[10**400]], "does not fit"),
        ([[1, 2], [3]], "ragged: the row of agent 1"),
        ({"Ann": {"car": "five"}}, "agent 'Ann' for item 'car' is 'five', which is text"),
        (np.array([["1"]]), "not a type of real number"),
        (np.array([[1, 2j]]), "agent 0 for item 1"),
        ({"Ann": {"car": 1}, "Bob": {"piano": 1}}, "agent 'Bob' for item 'car' is missing"),
        ({"Ann": {"car": 1}, "Bob": [1]}, "must both be"),
        ([], "no agents"),
        ({}, "no agents"),
        (np.zeros((0, 3)), "no agents"),
        ([1, 2], "2 dimensions"),
        (np.zeros((2, 2, 2)), "2 dimensions"),
        ("values.csv", "not a str"),
        (pd.DataFrame([[1], [2]], index=["Ann", "Ann"]), "duplicate agent label 'Ann'"),
        (sparse.csr_array([[0, np.nan]]), "agent 0 for item 1"),
        (np.broadcast_to(np.int8(1), (100_000, 100_000)), "too large"),
        (sparse.coo_array((1, 10**12)), "too large"),
    ],
)
def test_bad_valuations(valuations, message):
    with pytest.raises(InputError, match=message):
        evenhand.allocate(valuations)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"entitlements": {"Anne": 2}}, "entitlements: unknown agent 'Anne'; did you mean 'Ann'"),
        ({"entitlements": [1, 0]}, "entitlements must be positive, but is 0 for agent 'Bob'"),
        ({"entitlements": [1, 2, 3]}, "entitlements has 3 entries, but there are 2 agents"),
        ({"baselines": {"Bob": np.nan}}, "baselines must be finite.*agent 'Bob'"),
        ({"forbidden": {"Ann": ["cars"]}}, "forbidden: unknown item 'cars'; did you mean 'car'"),
        ({"forbidden": {"Ann": "car"}}, r"such as \['car'\]"),
        ({"forbidden": [[True]]}, "shape"),
        ({"missing": "zeros"}, "did you mean 'zero'"),
        ({"normalize": "yes"}, "normalize must be True or False"),
        ({"normalise": True}, "unknown argument 'normalise'; did you mean 'normalize'"),
        ({"rule": "leximim"}, "did you mean 'leximin'"),
        ({"rule": "nash"}, "agent 'Bob' for item 'car' is negative; use rule='leximin'"),
        ({"rule": "proportional", "baselines": 1}, "no meaning for baselines"),
        ({"rule": "nash", "max_items": 1}, "rule='nash' does not support max_items"),
        ({"threads": 0}, "threads must be"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        evenhand.allocate(GOOD, **arguments)


def test_terms_cannot_be_added_to_an_instance():
    with pytest.raises(InputError, match="normalize cannot be added"):
        evenhand.allocate(evenhand.Instance(GOOD), normalize=True)


def test_an_item_that_nobody_may_have():
    with pytest.raises(InfeasibleError, match="nobody may have item 'car'"):
        evenhand.allocate(GOOD, forbidden={"Ann": ["car"], "Bob": ["car"]})
