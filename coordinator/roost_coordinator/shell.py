"""Joins the coordinator's core to its link, its solver and the clock."""

import logging

from roost_coordinator.core import CoordinatorCore
from roost_coordinator.solvers import Solver
from roost_mission.model import Mission
from roost_protocol.clock import Clock
from roost_protocol.links import GroundLink

log = logging.getLogger(__name__)


class Coordinator:
    def __init__(self, mission: Mission, link: GroundLink, solver: Solver) -> None:
        self.core = CoordinatorCore(mission)
        self._link, self._solver = link, solver

    def tick(self, now: float) -> None:
        effects = self.core.step(now, self._link.receive(), self._solver.receive())
        for beacon in effects.beacons:
            self._link.send(beacon)
        for solve in effects.solves:
            self._solver.send(solve)
        for notice in effects.notices:
            log.warning("%.0f s: %s", now, notice)

    async def serve(self, clock: Clock) -> None:
        async for now in clock.ticks():
            self.tick(now)
