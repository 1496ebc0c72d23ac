"""Random instances with quotas, and slow, plain ways to solve them."""

from itertools import product

import numpy as np
from scipy import optimize

KINDS = {
    "goods": lambda rng, shape: rng.uniform(1, 100, shape),
    "chores": lambda rng, shape: -rng.integers(1, 20, shape).astype(float),
    "mixed": lambda rng, shape: rng.uniform(-10, 10, shape),
    "ratings": lambda rng, shape: rng.integers(-1, 4, shape).astype(float),
    "approvals": lambda rng, shape: (rng.random(shape) < 0.3).astype(float),
    "identical": lambda rng, shape: np.tile(rng.integers(-3, 10, shape[1]), (shape[0], 1)).astype(float),
    "uneven": lambda rng, shape: rng.integers(0, 10, shape) * rng.integers(1, 9, (shape[0], 1)).astype(float),
}


def random_case(rng, most_agents, most_items, feasible=True):
    """Values and terms. Feasible quotas are drawn around the counts of a hidden allocation, often tightly."""
    agents, items = shape = int(rng.integers(1, most_agents + 1)), int(rng.integers(1, most_items + 1))
    values = list(KINDS.values())[rng.integers(len(KINDS))](rng, shape)
    if single := rng.random() < 0.3:
        hidden = np.arange(agents)[:, None] == rng.integers(agents, size=items)
    else:
        hidden = rng.random(shape) < rng.uniform(0.1, 0.6)
    terms = {}
    for what, counts in (("items", hidden.sum(axis=1)), ("copies", hidden.sum(axis=0))):
        below, above = (0, 0) if single and what == "copies" else rng.choice([0, 0, 1, 2, 30], 2)
        counts = counts if feasible else rng.permutation(counts)
        terms[f"min_{what}"] = np.maximum(counts - rng.integers(0, below + 1, len(counts)), 0)
        terms[f"max_{what}"] = counts + rng.integers(0, above + 1, len(counts))
    if rng.random() < 0.4:
        values[(rng.random(shape) < 0.3) & ~hidden] = -np.inf
    if rng.random() < 0.25:
        terms["entitlements"] = rng.integers(1, 4, agents)
    if rng.random() < 0.25:
        terms["baselines"] = rng.integers(-5, 10, agents)
    terms["normalize"] = rng.random() < 0.25
    return values, terms


def whole_allocations(values, terms):
    """Every 0/1 matrix within the quotas, stacked."""
    matrices = np.array(list(product((0, 1), repeat=values.size))).reshape(-1, *values.shape)
    fine = ~(matrices * np.isinf(values)).any(axis=(1, 2))
    for what, counts in (("items", matrices.sum(axis=2)), ("copies", matrices.sum(axis=1))):
        fine &= ((counts >= terms[f"min_{what}"]) & (counts <= terms[f"max_{what}"])).all(axis=1)
    return matrices[fine]


class PlainProgram:
    """The LP with a variable for every pair, and one more for a level."""

    def __init__(self, values, terms):
        agents, items = values.shape
        self.values = np.where(np.isinf(values), 0, values)
        totals = np.abs(self.values).sum(axis=1) if terms.get("normalize") else np.ones(agents)
        self.divisors = terms.get("entitlements", 1) * np.where(totals > 0, totals, 1)
        self.offsets = terms.get("baselines", 0) / self.divisors
        loads, copies = np.kron(np.eye(agents), np.ones(items)), np.tile(np.eye(items), agents)
        self.gains = loads * self.values.ravel() / self.divisors[:, None]
        self.counts = np.vstack([loads, -loads, copies, -copies])
        self.quotas = np.concatenate(
            [terms["max_items"], -terms["min_items"], terms["max_copies"], -terms["min_copies"]]
        )
        self.bounds = [(0, int(allowed)) for allowed in np.isfinite(values).ravel()]

    def scores(self, shares):
        return (shares * self.values).sum(axis=-1) / self.divisors + self.offsets

    def solve(self, profits, floors, rising):
        rows = np.block([[self.counts, np.zeros((len(self.counts), 1))], [-self.gains, rising[:, None]]])
        sides = np.concatenate([self.quotas, self.offsets - floors])
        bounds = [*self.bounds, (None, None) if rising.any() else (0, 0)]
        result = optimize.linprog(-profits, rows, sides, bounds=bounds, options={"presolve": False})
        assert result.status == 0, result.message
        return result

    def best_total(self, floors):
        """The highest sum of scores in which none is below its floor."""
        profits = np.append(self.gains.sum(axis=0), 0)
        return self.offsets.sum() - self.solve(profits, floors, np.zeros(len(floors))).fun

    def leximin(self):
        """The textbook method: raise a common level, and fix whoever has a positive dual."""
        floors, rising = np.zeros(len(self.gains)), np.ones(len(self.gains))
        while rising.any():
            result = self.solve(np.append(np.zeros(len(self.bounds)), 1), floors, rising)
            stuck = (rising > 0) & (result.ineqlin.marginals[-len(floors) :] < -1e-7)
            floors[stuck], rising[stuck] = -result.fun, 0
        return floors
