"""Every form of the same data gives the same result."""

import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse

import evenhand
from families import draw
from strategies import cases

VALUES = np.random.default_rng(0).integers(-3, 9, (9, 40))
FORMS = {
    "int8": lambda values: values.astype(np.int8),
    "float16": lambda values: values.astype(np.float16),
    "long double": lambda values: values.astype(np.longdouble),
    "big-endian": lambda values: values.astype(">f8"),
    "fortran": lambda values: np.asfortranarray(values, float),
    "strided": lambda values: values.astype(float).repeat(2, axis=1)[:, ::2],
    "reversed": lambda values: values[::-1, ::-1].astype(float)[::-1, ::-1],
    "objects": lambda values: values.astype(object) * Decimal(1),
    "lists": lambda values: values.tolist(),
    "dict of lists": lambda values: dict(enumerate(values.tolist())),
    "dict of dicts": lambda values: {agent: dict(enumerate(row)) for agent, row in enumerate(values)},
    "frame": pd.DataFrame,
    "csr": sparse.csr_array,
    "lil": sparse.lil_matrix,
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_agree(form):
    assert evenhand.allocate(FORMS[form](VALUES)).bundles == evenhand.allocate(VALUES.astype(float)).bundles


@pytest.mark.parametrize("family", ["ratings", "approvals", "chores"])
@pytest.mark.parametrize("missing", ["zero", "forbidden"])
def test_sparse_and_dense_agree_where_items_are_sampled(family, missing):
    values = draw(family, 40, 4000) * (np.random.default_rng(1).random((40, 4000)) < 0.5)
    values[0, ~values.any(axis=0)] = 1
    dense = evenhand.allocate(np.where(values == 0, np.nan, values), missing=missing)
    assert evenhand.allocate(sparse.csr_array(values), missing=missing).bundles == dense.bundles


@given(cases())
def test_the_ways_to_forbid_a_pair_agree(case):
    barred = np.isinf(case.values)
    zeroed, allowed = np.where(barred, 0, case.values), np.nonzero(~barred)
    ways = [
        (zeroed, {"forbidden": barred}),
        (zeroed, {"forbidden": {agent: np.flatnonzero(row) for agent, row in enumerate(barred)}}),
        (sparse.csr_array(zeroed), {"forbidden": barred}),
        (np.where(barred, np.nan, case.values), {"missing": "forbidden"}),
        (sparse.coo_array((case.values[allowed], allowed), barred.shape), {"missing": "forbidden"}),
    ]
    expected = evenhand.allocate(case.instance).bundles
    for values, terms in ways:
        assert evenhand.allocate(values, **terms, **case.terms).bundles == expected


def test_zero_missing_and_forbidden_differ():
    values = {"Ann": {"dishes": -5}, "Bob": {}}
    assert evenhand.allocate(values, missing="zero").bundles["Bob"] == ["dishes"]
    assert evenhand.allocate(values, missing="forbidden").bundles["Ann"] == ["dishes"]
    assert evenhand.allocate(np.zeros((2, 4)), forbidden={0: range(4)}).bundles[0] == []


def test_terms_are_matched_by_label():
    frame = pd.DataFrame(np.ones((2, 3)), index=[1, 0], columns=[0, ("a", 1), None])
    for entitlements in ({0: 2}, pd.Series({0: 2, 1: 1})):
        result = evenhand.allocate(frame, entitlements=entitlements, forbidden={0: [0]})
        assert result.bundles[1] == [0]
        assert len(result.bundles[0]) == 2


def test_no_term_copies_a_dense_matrix():
    values = draw("goods", 200, 5000)
    terms = {"normalize": True, "entitlements": 2, "baselines": 1, "forbidden": {0: [1]}, "missing": "zero"}
    evenhand.allocate(values[:2, :2])
    tracemalloc.start()
    evenhand.allocate(values, **terms)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 2


@pytest.mark.parametrize("sign", [1, -1])
def test_sparse_input_too_large_to_be_dense(sign):
    items = np.arange(200_000)
    values = sparse.coo_array((np.full(len(items), sign), (items % 50_000, items)))
    assert evenhand.allocate(values, missing="forbidden").minimum == 4 * sign
    assert evenhand.allocate(values).minimum == max(4 * sign, 0)
