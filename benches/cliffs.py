"""What quotas, many agents and many groups cost, each as a ratio to an easier instance.

python benches/cliffs.py [--only SECTION ...]
"""

import argparse
from functools import partial

import numpy as np

from evenhand import Allocation, Group, allocate, fairest
from families import STANDARD, Values, draw, many_agents, rank_one_goods
from measure import duration, geometric_mean, heading, row, seconds

once = partial(seconds, budget=0, least=1)


def evenly(values: Values) -> Allocation:
    """Everyone gets the same number of items."""
    each = values.shape[1] // values.shape[0]
    return allocate(values, min_items=each, max_items=each)


def counts() -> None:
    heading("100 x 5,000 with exactly 50 items each", "family", "without quotas", "with them", "ratio")
    ratios = []
    for family in [*STANDARD, "near ties", "five kinds", "heavy tails"]:
        values = draw(family, 100, 5000)
        free, bound = (
            seconds(partial(allocate, values), budget=0.2),
            seconds(partial(evenly, values), budget=0),
        )
        row(family, duration(free), duration(bound), f"{bound / free:.0f}")
        ratios += [bound / free] * (family in STANDARD)
    row("**geometric mean of the first nine**", "", "", f"**{geometric_mean(ratios):.0f}**")


def levels() -> None:
    heading("Exact counts where the scores end on many levels", "values", "`allocate`")
    for seed in range(3):
        row(
            f"rank one, 200 x 1,000, seed {seed}",
            duration(once(partial(evenly, rank_one_goods(200, 1000, seed)))),
        )
    for agents, items in ((200, 2000), (3, 90_000)):
        values = draw("heavy tails", agents, items)
        row(f"heavy tails, {agents} x {items:,}", duration(once(partial(evenly, values))))


def with_groups(count: int) -> None:
    """The first allocation of `fairest`, with groups of 20 items of which an agent may hold two."""
    rng = np.random.default_rng(0)
    groups = [Group(rng.choice(2000, 20, replace=False).tolist(), max_items=2) for _ in range(count)]
    fairest(draw("goods", 100, 2000), groups=dict(enumerate(groups)), time_limit=0)


def growth() -> None:
    heading("Ten times the size", "instance", "smaller", "larger", "ratio")
    for name, works in {
        "exact counts, 3 x 900 and 3 x 9,000": [
            partial(evenly, draw("goods", 3, items)) for items in (900, 9000)
        ],
        "many agents, 1,000 and 10,000": [
            partial(allocate, many_agents(agents)) for agents in (1000, 10_000)
        ],
        "100 and 1,000 overlapping groups": [partial(with_groups, count) for count in (100, 1000)],
    }.items():
        small, large = (seconds(work, budget=0.5, least=1) for work in works)
        row(name, duration(small), duration(large), f"{large / small:.0f}")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (counts, levels, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    chosen = parser.parse_args().only
    evenly(draw("goods", 2, 4))  # The first call imports scipy's solver.
    for name in chosen:
        sections[name]()
