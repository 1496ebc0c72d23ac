"""Slow, plain answers to check the library against. Nothing here calls evenhand.

`values` is a dense array in which -inf marks a forbidden pair.
"""

import itertools

import numpy as np
from scipy import optimize, sparse


def _lp_parts(values):
    """Over the allowed pairs: the matrix of each agent's utility, and of each item's sum."""
    agents, items = np.nonzero(np.isfinite(values))
    pairs = np.arange(len(agents))
    utility = sparse.csr_array((values[agents, items], (agents, pairs)), shape=(len(values), len(pairs)))
    sums = sparse.csr_array((np.ones(len(pairs)), (items, pairs)), shape=(values.shape[1], len(pairs)))
    return utility, sums


def _maximise(values, gains, floors, slopes):
    """The highest `gains @ utilities + z` with `utilities >= floors + slopes * z`; z is 0 without slopes."""
    utility, sums = _lp_parts(values)
    result = optimize.linprog(
        -np.append(gains @ utility, 1.0),
        A_ub=sparse.hstack([-utility, slopes[:, None]]),
        b_ub=-floors,
        A_eq=sparse.hstack([sums, np.zeros((sums.shape[0], 1))]),
        b_eq=np.ones(sums.shape[0]),
        bounds=[(0, None)] * sums.shape[1] + [(None, None) if slopes.any() else (0, 0)],
        options={"presolve": False, "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
    )
    assert result.status == 0, result.message
    return -result.fun


def max_min(values, baselines=0.0, divisors=1.0):
    """The optimum of the paper's LP (*)."""
    zeros = np.zeros(len(values))
    return _maximise(values, zeros, zeros - baselines, zeros + divisors)


def max_sum(values, floors, gains=1.0):
    """The optimum of the paper's LP (**)."""
    zeros = np.zeros(len(values))
    return _maximise(values, zeros + gains, floors - 1e-11, zeros)


def leximin(values, baselines=0.0, divisors=1.0):
    """The leximin scores by the textbook method: an LP for each level, and one for each agent at it."""
    zeros = np.zeros(len(values))
    divisors, floors, free = zeros + divisors, zeros - baselines, np.ones(len(values), bool)
    scores = zeros.copy()
    while free.any():
        level = _maximise(values, zeros, floors, divisors * free)
        held = floors + free * (divisors * level - 1e-11)
        rises = [
            _maximise(values, zeros, held, divisors * (np.arange(len(values)) == agent))
            if free[agent]
            else np.inf
            for agent in range(len(values))
        ]
        stuck = np.array(rises) <= min(rises) + 1e-8
        scores[stuck], floors[stuck], free[stuck] = level, held[stuck], False
    return scores


def is_fractionally_pareto_optimal(values, utilities):
    return max_sum(values, utilities) <= utilities.sum() + 1e-6 * (1 + np.abs(utilities).sum())


def utilities_of(values, shares):
    return (np.where(np.isfinite(values), values, 0) * shares).sum(axis=1)


def is_within_one_item(values, assignment, targets):
    """Whether each agent has its target, or would with one more good from outside or one chore fewer."""
    relief = np.where(assignment, -values, values).max(axis=1, initial=0)
    sizes = utilities_of(np.abs(values), assignment) + np.abs(targets)
    return bool((utilities_of(values, assignment) + relief >= targets - 1e-9 * sizes).all())


def is_forest(shares):
    held = sparse.csr_array(np.asarray(shares) > 0)
    graph = sparse.block_array([[None, held], [held.T, None]])
    return held.nnz == graph.shape[0] - sparse.csgraph.connected_components(graph)[0]


def assignments(allowed):
    """Every way to give each item to one agent whom the boolean matrix `allowed` permits."""
    for owners in itertools.product(*map(np.flatnonzero, allowed.T)):
        yield np.arange(len(allowed))[:, None] == np.array(owners, int)
