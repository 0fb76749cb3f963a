"""Where a scenario is flown: on a firmware's SITL binary, or on the built-in autopilot of that kind."""

import logging
from logging.handlers import BufferingHandler
from math import hypot
from pathlib import Path
from typing import NamedTuple

from roost.runs.live import fly
from roost.runs.rehearsal import watched_rehearsal
from roost_sim.summary import RunSummary
from tests.firmware.flight import ready_flight
from tests.missions import built


class Sample(NamedTuple):
    t: float
    position: tuple[float, float, float]
    speed: float
    flying: bool


class Run(NamedTuple):
    report: RunSummary
    track: list[Sample]  # the first vehicle's, from truth
    notices: list[str]

    def between(self, start, end):
        return [sample for sample in self.track if start <= sample.t <= end]


class Bench(NamedTuple):
    firmware: str
    binary: Path | None = None
    speed: float = 1000.0
    out: Path | None = None

    def driver(self, data):
        return ready_flight(self._mission(data), self.binary, self.speed, self.out)

    async def run(self, data, limit):
        """The whole of roost flies it, and must be done within `limit` seconds of the mission."""
        mission, track = self._mission(data), []

        def watch(now, simulation):
            if now > limit:
                raise TimeoutError(f"not over after {limit} s")
            first = simulation.world.aircraft[mission.vehicles[0].id]
            track.append(Sample(now, first.position, hypot(*first.velocity), first.flying))

        log, heard = logging.getLogger("roost_coordinator"), BufferingHandler(10_000)
        log.addHandler(heard)
        try:
            report = await self._fly(mission, watch)
        finally:
            log.removeHandler(heard)
        return Run(report, track, [record.getMessage() for record in heard.buffer])

    async def _fly(self, mission, watch):
        if self.binary is None:
            return watched_rehearsal(mission, 1, self.out, watch)
        link = "tcp://127.0.0.1:0"
        return await fly(mission, link=link, speed=self.speed, seed=1, out=self.out, watch=watch, sitl=[self.binary])

    def _mission(self, data):
        return built(data | {"fleet": [entry | {"firmware": self.firmware} for entry in data["fleet"]]})
