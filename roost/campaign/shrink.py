"""Finds the fewest of a failed run's faults that still fail in the same way."""

from collections.abc import Sequence
from itertools import combinations

from roost.campaign.jobs import Fly, Job
from roost.campaign.outcome import Outcome
from roost_mission.faults import Fault

_EXHAUSTIVE = 6  # faults, up to which every smaller set is tried


def shrunk(failed: Outcome, fly: Fly) -> Outcome:
    """The same however many cores there are, since of several sets that fail the first in order is taken."""
    if not failed.faults:
        return failed
    search = _Search(failed, fly)
    best = search.first_failing([(), *combinations(failed.faults, 1)]) or failed
    while len(best.faults) > 2 and (smaller := search.first_failing(_less_a_run(best.faults))):
        best = smaller
    if len(best.faults) <= _EXHAUSTIVE:
        subsets = [subset for size in range(2, len(best.faults)) for subset in combinations(best.faults, size)]
        best = search.first_failing(subsets) or best
    return best


def _less_a_run(faults: tuple[Fault, ...]) -> list[tuple[Fault, ...]]:
    """Without a half, without a quarter, and so on to single faults. The latest go first."""
    subsets, size = [], len(faults)
    while size := size // 2:
        subsets += [faults[: max(0, end - size)] + faults[end:] for end in range(len(faults), 0, -size)]
    return subsets


class _Search:
    def __init__(self, failed: Outcome, fly: Fly) -> None:
        self._seed, self._way, self._fly = failed.seed, failed.failures[0].way, fly
        self._tried: dict[Job, Outcome | None] = {}  # None: it did not fail so

    def first_failing(self, subsets: Sequence[tuple[Fault, ...]]) -> Outcome | None:
        jobs = list(dict.fromkeys(Job(self._seed, subset) for subset in subsets))
        flown = self._fly([job for job in jobs if job not in self._tried])
        for job in jobs:
            while job not in self._tried:
                finished, outcome = next(flown)
                self._tried[finished] = outcome if any(each.way == self._way for each in outcome.failures) else None
            if found := self._tried[job]:
                return found
        return None
