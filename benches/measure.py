"""What every benchmark uses: a clock, the baseline, and a table."""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse


def seconds(work: Callable[[], object], *, budget: float = 1.0, least: int = 3) -> float:
    """The median time of `work`, over at least `least` runs and as many more as fit into `budget` seconds."""
    times: list[float] = []
    while len(times) < least or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


class Baseline(NamedTuple):
    """The time of the plain LP, and its optimum unless it was stopped."""

    seconds: float
    optimum: float | None


def baseline(values: Any, *, time_limit: float = np.inf) -> Baseline:
    """The paper's LP (*), built sparse and solved whole by the faster of HiGHS's two methods.

    The variables are the finite cells of a dense matrix, or the stored entries of a sparse one. The simplex
    method is stopped once it has taken as long as the interior-point method did.
    """
    first = _plain_lp(values, "highs-ipm", time_limit)
    second = _plain_lp(values, "highs-ds", min(time_limit, max(first.seconds, 1.0)))
    return min(first, second, key=lambda run: (run.optimum is None, run.seconds))


def _plain_lp(values: Any, method: str, time_limit: float) -> Baseline:
    start = time.perf_counter()
    agents, items = values.shape
    if sparse.issparse(values):
        entries = values.tocoo()
        rows, columns, cells = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(np.isfinite(values))
        cells = values[rows, columns]
    pairs = np.arange(len(cells))
    losses = sparse.csr_array((-cells, (rows, pairs)), shape=(agents, len(pairs)))
    bounds = np.tile([0, np.inf], (len(pairs) + 1, 1))
    bounds[-1, 0] = -np.inf
    result = optimize.linprog(  # type: ignore[call-overload]
        np.append(np.zeros(len(pairs)), -1),
        A_ub=sparse.hstack([losses, np.ones((agents, 1))]),
        b_ub=np.zeros(agents),
        A_eq=sparse.csr_array((np.ones(len(pairs)), (columns, pairs)), shape=(items, len(pairs) + 1)),
        b_eq=np.ones(items),
        bounds=bounds,
        method=method,
        options={"time_limit": time_limit},
    )
    return Baseline(time.perf_counter() - start, -result.fun if result.status == 0 else None)


def heading(title: str, *columns: str) -> None:
    """Start a Markdown table."""
    print(f"\n### {title}\n")
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))


def row(*cells: object) -> None:
    """Print one line of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def duration(elapsed: float) -> str:
    """A time in seconds, to three digits."""
    return f"{elapsed:.3g} s" if elapsed >= 0.9995 else f"{elapsed * 1e3:.3g} ms"


def geometric_mean(ratios: Sequence[float]) -> float:
    """The mean that suits ratios."""
    return float(np.exp(np.mean(np.log(ratios))))
