"""Hypothesis strategies for small instances, full of ties, zeros and mixed signs."""

from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from evenhand import Instance

_KINDS = {
    "goods": st.integers(0, 6),
    "chores": st.integers(-6, -1),
    "ties": st.integers(-1, 2),
    "mixed": st.integers(-40, 40).map(lambda tenths: tenths / 10),
}


class Case(NamedTuple):
    """`values` has -inf where a pair is forbidden. The scores are `(utilities + baselines) / divisors`."""

    values: np.ndarray
    terms: dict
    baselines: np.ndarray
    divisors: np.ndarray

    @property
    def instance(self):
        return Instance(self.values, **self.terms)

    @property
    def entitlements(self):
        return self.terms.get("entitlements", np.ones(len(self.values)))


def _full(dtype, shape, elements):
    return arrays(dtype, shape, elements=elements, fill=st.nothing())


@st.composite
def cases(draw, most_agents=4, most_items=6, kinds=tuple(_KINDS), baselines=True):
    agents, items = draw(st.integers(1, most_agents)), draw(st.integers(1, most_items))
    values = draw(_full(float, (agents, items), _KINDS[draw(st.sampled_from(kinds))]))
    if draw(st.booleans()):
        barred = draw(_full(bool, values.shape, st.booleans()))
        barred[draw(_full(int, items, st.integers(0, agents - 1))), np.arange(items)] = False
        values[barred] = -np.inf
    terms = {"normalize": draw(st.booleans())}
    if draw(st.booleans()):
        terms["entitlements"] = draw(_full(float, agents, st.sampled_from([0.5, 1, 2, 3])))
    if baselines and draw(st.booleans()):
        terms["baselines"] = draw(_full(float, agents, st.integers(-3, 3)))
    totals = np.abs(np.where(np.isfinite(values), values, 0)).sum(axis=1) * terms["normalize"]
    divisors = terms.get("entitlements", 1) * np.where(totals > 0, totals, 1)
    return Case(values, terms, terms.get("baselines", np.zeros(agents)), divisors)


@st.composite
def cases_with_shares(draw, **limits):
    """A case, and any division of its items among those who may have them."""
    case = draw(cases(**limits))
    allowed = np.isfinite(case.values)
    parts = draw(_full(float, allowed.shape, st.integers(0, 3))) * allowed
    parts = np.where(parts.any(axis=0), parts, allowed)
    return case, parts / parts.sum(axis=0)
