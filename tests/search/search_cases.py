"""Small seeded instances with every term, and their optima by brute force."""

import numpy as np

import oracles


def draw_values(rng, agents, items):
    """Goods, chores or both, in whole numbers, cents or arbitrary floats; often with ties."""
    low, high = [(0, 10), (-9, 0), (-5, 6), (1, 3), (1, 1000)][rng.integers(5)]
    values = rng.integers(low, high, (agents, items)).astype(float)
    if rng.random() < 0.3:
        values[:] = values[0]
    return values * [1, 0.01, np.pi, 1e-14, 1e100][rng.choice(5, p=[0.5, 0.2, 0.2, 0.05, 0.05])]


def draw_case(seed, most_agents=3, most_items=6):
    """Valuations, with -inf for a forbidden pair, and terms."""
    rng = np.random.default_rng(seed)
    agents, items = rng.integers(1, most_agents + 1), rng.integers(1, most_items + 1)
    values, terms = draw_values(rng, agents, items), {}
    if rng.random() < 0.3:
        terms["normalize"] = True
    if rng.random() < 0.3:
        terms["entitlements"] = rng.choice([0.5, 1, 3], agents)
    if rng.random() < 0.3:
        terms["baselines"] = rng.integers(-2, 3, agents) * np.abs(values).max() / 2
    if rng.random() < 0.3:
        barred = rng.random(values.shape) < 0.3
        barred[rng.integers(agents, size=items), np.arange(items)] = False
        values[barred] = -np.inf
    return values, terms


def minimum_of(values, terms, assignment):
    totals = oracles.utilities_of(np.abs(values), 1) if terms.get("normalize") else np.ones(len(values))
    divisors = terms.get("entitlements", 1) * np.where(totals > 0, totals, 1)
    return ((oracles.utilities_of(values, assignment) + terms.get("baselines", 0)) / divisors).min()


def best_minima(values, terms, targets, assignments=None):
    """The highest minimum of all allocations, and of those within one item of `targets`."""
    every = list(oracles.assignments(np.isfinite(values)) if assignments is None else assignments)
    minima = np.array([minimum_of(values, terms, assignment) for assignment in every])
    ranked = np.argsort(-minima)
    close = next(at for at in ranked if oracles.is_within_one_item(values, every[at], targets))
    return minima.max(), minima[close]


def is_no_worse(scores, others):
    return sorted(scores) >= sorted(others)
