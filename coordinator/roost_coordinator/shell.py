"""Joins the coordinator's core to its link and the clock."""

from roost_coordinator.core import CoordinatorCore
from roost_mission.model import Mission
from roost_protocol.clock import Clock
from roost_protocol.links import GroundLink


class Coordinator:
    def __init__(self, mission: Mission, link: GroundLink) -> None:
        self.core = CoordinatorCore(mission)
        self._link = link

    def tick(self, now: float) -> None:
        for message in self.core.step(now, self._link.receive()):
            self._link.send(message)

    async def serve(self, clock: Clock) -> None:
        async for now in clock.ticks():
            self.tick(now)
