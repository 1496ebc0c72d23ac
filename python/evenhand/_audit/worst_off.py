"""How the worst off fare, beside what `fairest` can do for them."""

from .._api.fairest import fairest
from .._model.arrays import TOLERANCE
from .._model.errors import InfeasibleError
from .._report.choices import tally
from .._report.figures import Figures
from .._report.wording import name, number, rounded_up, with_nouns
from .._results.allocation import Allocation
from .._results.base import record_of
from .given import Given
from .reasons import apart


class WorstOff:
    """The search for the highest minimum, and the sentences that end an audit."""

    def __init__(self, given: Given) -> None:
        self._given = given
        self._best: Allocation | None = None
        self._obstacle = ""

    def is_open(self) -> bool:
        """Whether the highest minimum is unknown."""
        return not (self._obstacle or (self._best and self._best.optimal))

    def search(self, seconds: float) -> None:
        """Call `fairest`, for the minimum alone unless all the choices are to be compared."""
        is_ranked = self._given.problem.places > 0
        try:
            best = fairest(
                self._given.instance, rule="leximin" if is_ranked else "egalitarian", time_limit=seconds
            )
        except InfeasibleError as error:
            self._obstacle = str(error)
            return
        if self._best is None or best.optimal or best.minimum > self._best.minimum:
            self._best = best

    def sentences(self) -> list[str]:
        """This allocation, and then the fairest."""
        if self._obstacle:
            return [self._own(), f"No allocation keeps the terms: {self._obstacle}."]
        if self._best is None:
            return [self._own(), "No allocation to compare it with was found in time."]
        best = Figures(record_of(self._best))
        if best.is_ranked and not best.scored and not self._given.breach:
            which = "fairest allocation" if self._best.exact else "best allocation found"
            here, there = (tally(each).removeprefix("The ") for each in (Figures(self._given.record), best))
            return [f"Here the {here}", f"In the {which} the {there}"]
        return [self._own(), self._beside(best)]

    def _own(self) -> str:
        problem, record = self._given.problem, self._given.record
        who = name(with_nouns(problem)[0], int(record.scores.argmin()))
        shown = number(record.minimum) if self._best is None else apart(record.minimum, self._best.minimum)[0]
        return f"The worst off, {who}, has {'a score of' if problem.is_scored else 'a bundle worth'} {shown}."

    def _beside(self, best: Figures) -> str:
        given, result = self._given, best.result
        worst, own = given.record.scores.argmin(), given.record.minimum
        size = (given.comparisons.sizes + abs(given.problem.baselines)) / given.problem.divisors
        gap = result.minimum - own
        is_level = abs(gap) <= TOLERANCE * (size[worst] + abs(result.minimum))
        found = apart(own, best.minimum)[1]
        if result.optimal and is_level:
            return f"No allocation{best.within} does more for the worst off."
        if result.optimal:
            return f"The fairest allocation{best.within} gives the worst off {found}."
        ceiling = "" if best.bound is None else f", and none can give more than {rounded_up(best.bound)}"
        return f"The best allocation found{best.within} gives the worst off {found}{ceiling}."
