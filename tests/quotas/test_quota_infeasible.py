"""What `InfeasibleError` says."""

import re

import numpy as np
import pytest

from evenhand import InfeasibleError, allocate

NO = -np.inf


@pytest.mark.parametrize(
    ("values", "terms", "message"),
    [
        (
            np.ones((4, 40)),
            {"max_items": 9},
            r"need 37 owners \(min_copies\), but max_items leaves room for 36; in all, .* need 40 owners",
        ),
        (
            [[1, 1, 1, 1], [NO, NO, 1, 1], [NO, NO, 1, 1]],
            {"max_items": [1, 4, 4], "items": list("abcd")},
            r"^items 'a', 'b' need 2 owners \(min_copies\), but max_items leaves room for 1$",
        ),
        (
            np.ones((3, 2)),
            {"min_items": 1, "agents": ["Ann", "Bob", "Cy"]},
            r"^agents 'Ann', 'Bob', 'Cy' need 3 items \(min_items\), but max_copies leaves room for 2$",
        ),
        (np.ones((2, 2)), {"min_copies": [1, 3], "max_copies": 3}, r"^item 1 needs 3 owners .* room for 2$"),
        (np.ones((2, 2)), {"max_items": 0}, r"^item 0 needs 1 owner .* max_items leaves room for 0$"),
        (np.ones((2, 0)), {"min_items": 1}, r"^agent 0 needs 1 item \(min_items\).* room for 0$"),
        (np.ones((2, 2)), {"min_items": 10**12}, r"^agent 0 needs 1,000,000,000,000 items"),
    ],
)
def test_the_message_has_the_culprits_the_counts_and_the_arguments(values, terms, message):
    with pytest.raises(InfeasibleError, match=message):
        allocate(values, **terms)


def test_those_named_are_at_fault_and_none_of_them_can_be_left_out():
    checked = 0
    for seed in range(120):
        rng = np.random.default_rng(seed)
        values, terms = np.where(rng.random((6, 7)) < 0.6, 1, NO), {}
        for what, count in (("items", 6), ("copies", 7)):
            least = rng.integers(0, 4, count)
            terms |= {f"min_{what}": least, f"max_{what}": least + (rng.random(count) < 0.3)}
        try:
            allocate(values, rule="egalitarian", **terms)
            continue
        except InfeasibleError as error:
            found = re.match(r"(item|agent)s? ([\d, ]+) needs? (\d+) .*? room for (\d+)", str(error))
        if found:
            allowed, least, most = np.isfinite(values), terms["min_items"], terms["max_copies"]
            if found[1] == "item":
                allowed, least, most = allowed.T, terms["min_copies"], terms["max_items"]
            named = np.array(found[2].split(","), int)
            groups = [named, *(np.delete(named, at) for at in range(len(named)))]
            counts = [
                (least[group].sum(), np.minimum(allowed[group].sum(axis=0), most).sum()) for group in groups
            ]
            assert counts[0] == (int(found[3]), int(found[4]))
            assert [need > room for need, room in counts] == [True] + [False] * len(named)
            checked += 1
    assert checked > 20
