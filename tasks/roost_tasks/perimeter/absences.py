"""The part of a perimeter's gap that is the price of following intruders: one post for each, for a while."""

from dataclasses import dataclass

from roost_tasks.perimeter.spec import Intruder, Perimeter, neighbours

TIME_TO_LEAVE = 30.0


@dataclass(slots=True, eq=False)
class _Absence:
    intruders: list[int]  # those that it could be for
    deadline: float
    gap: int = 0


class Absences:
    def __init__(self, task: Perimeter) -> None:
        self.open: dict[int, _Absence] = {}  # by post
        self._task = task
        self._crossings: list[tuple[float, tuple[int, int]]] = []
        self._closed: list[_Absence] = []

    def expect(self, intruder: Intruder) -> None:
        self._crossings.append((intruder.at, neighbours(self._task, intruder.track[0])))

    def left(self, post: int, second: int, allowed: float) -> None:
        intruders = [
            n for n, (at, posts) in enumerate(self._crossings) if post in posts and 0 <= second - at <= TIME_TO_LEAVE
        ]
        if intruders:
            self.open.setdefault(post, _Absence(intruders, second + allowed))

    def sample(self, post: int, second: int, *, covered: bool, held: bool) -> None:
        """Of a post that is in `open`. One that is not covered again in time is allowed nothing."""
        absence = self.open[post]
        absence.gap += not covered
        if held or second >= absence.deadline:
            del self.open[post]
            if covered:
                self._closed.append(absence)

    def gap(self) -> int:
        """Intruders may share a neighbour, so posts are matched to them, the longest absence first."""
        matched: dict[int, _Absence] = {}
        absences = sorted([*self._closed, *self.open.values()], key=lambda absence: -absence.gap)
        return sum(absence.gap for absence in absences if _match(absence, matched, set()))


def _match(absence: _Absence, matched: dict[int, _Absence], tried: set[int]) -> bool:
    for intruder in absence.intruders:
        if intruder not in tried:
            tried.add(intruder)
            if intruder not in matched or _match(matched[intruder], matched, tried):
                matched[intruder] = absence
                return True
    return False
