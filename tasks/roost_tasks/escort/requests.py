"""Whether a customer who calls in flight can be served, and if not, why, and from when."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from roost_coordinator.kernel.engine_requests import EngineRequests
from roost_coordinator.kernel.view import View
from roost_mission.walks import walk
from roost_tasks.escort.jobs import WORK, EscortProblem, pose
from roost_tasks.escort.spec import Escort
from roost_tasks.following.follow import Follow

_DELAYS = (15, 30, 45, 60, 90, 120, 180, 240, 360, 480, 720, 1080, 1800, 3600)
_LOOK_EVERY = 30.0  # s of the walk


def following(spec: Escort, view: View) -> Follow:
    return Follow(spec, "customer", walk(spec.track, spec.speed, spec.start), spec.start, view)


def obstacle(follow: Follow, view: View) -> str | None:
    """What no number of aircraft would overcome."""
    if all(aircraft.navigator.cruise < max(follow.speed, follow.walk.speed) for aircraft in view.fleet.values()):
        return "the customer is too fast for every aircraft"
    covered = max(view.now, follow.walk.begins)
    for stretch in follow.stretches:
        if stretch.begins <= covered + 1.0:
            covered = stretch.ends
    if covered < follow.ends - 1.0:
        return f"at {covered:.0f} s the customer is where no aircraft may follow"
    for stretch in follow.stretches:
        for step in range(int(stretch.duration / _LOOK_EVERY) + 2):
            t = min(stretch.begins + step * _LOOK_EVERY, stretch.ends)
            if not view.in_range(stretch.position(t)):
                return f"at {t:.0f} s the customer is out of range of every station"
    return None


class Request:
    """The start that was asked for is tried first. If that fails, later ones are tried all at once."""

    def __init__(self, spec: Escort, others: Sequence[Follow], engines: EngineRequests, view: View) -> None:
        self.spec, self._engines = spec, engines
        self.refusal = obstacle(following(spec, view), view)
        self._trials: dict[int, tuple[float, EscortProblem]] = {}
        self._alone_at: float | None = None
        self._earliest: float | None = None
        if self.refusal:
            self.refusal += "; no other start would help"
        else:
            self._try(spec.start, others, view)

    @property
    def decided(self) -> bool:
        return not self._trials

    def advance(self, others: Sequence[Follow], view: View) -> None:
        for ticket, (start, question) in list(self._trials.items()):
            if (solution := self._engines.answer(ticket)) is None:
                continue
            del self._trials[ticket]
            alone_at = question.dropped(solution, self.spec.id)
            if start == self.spec.start and alone_at is not None:
                self._alone_at = max(alone_at, start)
                for delay in _DELAYS:
                    self._try(start + delay, others, view)
            elif alone_at is None:
                self._earliest = min(start, self._earliest or start)
        if self.decided and self._alone_at is not None:
            self.refusal = f"no aircraft can be over the customer at {self._alone_at:.0f} s; {self._outlook(view)}"

    def _outlook(self, view: View) -> str:
        if self._earliest:
            return f"the earliest start is {self._earliest:.0f} s"
        if len(view.spare(self.spec.priority, can_wait=False)) < len(view.fleet):
            return "no start can be promised while other work has the aircraft"
        return "no start within an hour will do"

    def _try(self, start: float, others: Sequence[Follow], view: View) -> None:
        newcomer = following(replace(self.spec, start=start), view)
        if newcomer.stretches and (question := pose(others, view, "default", newcomer)):
            self._trials[self._engines.ask(partial(dict, question.problem), "default", WORK)] = start, question
