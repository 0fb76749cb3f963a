"""How well a customer was escorted."""

from math import dist

from roost_mission.model import CancelTask, Escort, Event, Mission, Position
from roost_sim.report import EscortFigures
from roost_sim.watches.base import KEEPING_PACE, owed_until
from roost_sim.watches.pursuit import Pursuit
from roost_sim.watches.sky import Sky
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.subjects import Subject


class EscortWatch:
    def __init__(self, mission: Mission, task: Escort, customer: Subject) -> None:
        self._task, self._customer = task.id, customer
        self._pursuit = Pursuit(customer, task.altitude, task.start, owed_until(mission, task))
        self._escort: Aircraft | None = None
        self._handovers = 0

    @property
    def gap(self) -> int:
        return self._pursuit.missed

    def hear(self, event: Event) -> None:
        if isinstance(event, CancelTask) and event.task == self._task:
            self._pursuit.until = min(self._pursuit.until, event.at)
        elif isinstance(event, Position) and event.task == self._task and self._customer.sightings is not None:
            self._customer.sightings[:] = [event.point]
            self._pursuit.sighted(event.at)

    def sample(self, second: int, sky: Sky) -> None:
        overhead = self._pursuit.sample(second, sky)
        if overhead and self._escort not in overhead:
            pace = self._customer.velocity(second, 1.0)
            is_known = self._customer.sightings is None
            if escort := next((a for a in overhead if not is_known or dist(a.velocity, pace) < KEEPING_PACE), None):
                self._handovers += self._escort is not None
                self._escort = escort

    def figures(self, now: float) -> EscortFigures:
        gap = self._pursuit.shortfall(now)
        return EscortFigures(gap=gap, handovers=self._handovers, served=gap == 0)
