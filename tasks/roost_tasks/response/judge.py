"""How soon each call-out had an aircraft, and for how long."""

from dataclasses import dataclass
from math import floor

from msgspec import Struct

from roost_mission.judging.judge import Cover, Figures, Judge, Measure, Standing
from roost_mission.judging.sky import Sky
from roost_mission.model import Event, Mission
from roost_protocol.flight.vectors import XY
from roost_tasks.response.spec import GIVEN_UP, CallOut, Response


class Answer(Struct, frozen=True):
    at: float
    site: str
    response: int | None  # None: no aircraft came
    stayed: int
    served: bool


class ResponseFigures(Figures, frozen=True, tag="response"):
    response: int | None  # the longest of those that were answered
    call_outs: tuple[Answer, ...]

    @property
    def measured(self) -> Measure:
        return Measure("arrival", self.response)

    def summary(self) -> str:
        missed = sum(not each.served for each in self.call_outs)
        slowest = "" if self.response is None else f", response {self.response} s at most"
        return f"call-outs {len(self.call_outs)}{slowest}" + f", not met {missed}" * bool(missed)


@dataclass(slots=True)
class _Call:
    at: float
    place: XY
    site: int | None
    response: int | None = None
    stayed: int = 0


class ResponseJudge(Judge[Response]):
    def __init__(self, mission: Mission, task: Response) -> None:
        super().__init__(mission, task)
        self._calls: list[_Call] = []
        self._open: list[_Call] = []  # with those that are still to come
        self._second, self._worst = -1, 0
        self._dwell = max(1, floor(task.dwell))

    def hear(self, event: Event) -> None:
        super().hear(event)
        if not isinstance(event, CallOut) or event.task != self.task.id or event.at < self.task.start:
            return
        if goal := self.task.goal(event):
            self._calls.append(call := _Call(event.at, *goal))
            self._open = sorted([*self._open, call], key=lambda each: each.at)

    def sample(self, second: int, sky: Sky) -> None:
        self._second = second
        for call in self._due():
            if sky.over(call.place, self.task.altitude):
                call.stayed += 1
                call.response = max(0, second - floor(call.at)) if call.response is None else call.response
                self._worst = max(self._worst, call.response)
            if call.stayed >= self._dwell or second >= min(self.until, call.at + GIVEN_UP + self.task.dwell):
                self._open.remove(call)
        self.gap += any(map(self._is_late, self._due()))

    def standing(self) -> Standing:
        due = self._due()
        first = next(filter(self._is_late, due), due[0] if due else None)
        covers = [
            Cover("call", self._label(call), "call-outs", call.response is not None, self._is_late(call))
            for call in filter(None, [first])
        ]
        sites = tuple(call.site for call in due if call.site is not None)
        return Standing(sites, covers=tuple(covers), worst=self._worst or None)

    def figures(self, now: float) -> ResponseFigures:
        calls = sorted((call for call in self._calls if call.at <= min(now, self.until)), key=lambda call: call.at)
        answers = tuple(
            Answer(call.at, self._label(call), call.response, call.stayed, self._is_served(call, now)) for call in calls
        )
        responses = (each.response for each in answers if each.response is not None)
        return ResponseFigures(max(responses, default=None), answers, served=all(each.served for each in answers))

    def _due(self) -> list[_Call]:
        return [call for call in self._open if call.at <= self._second]

    def _is_late(self, call: _Call) -> bool:
        return call.response is None and self._second - floor(call.at) >= self.task.within

    def _is_served(self, call: _Call, now: float) -> bool:
        """What the end of the task or of the run cuts short is not owed."""
        left = min(now, self.until) - call.at
        if call.response is None:
            return left <= self.task.within
        return call.response <= self.task.within and call.stayed >= min(self._dwell, left - call.response - 1)

    def _label(self, call: _Call) -> str:
        return "a point" if call.site is None else self.task.label(call.site)
