"""A tanker's boom, which takes one aircraft at a time and fills it."""

from collections.abc import Iterable
from math import dist

from roost_mission.service import DOCK_REACH
from roost_protocol.flight.vectors import Vec, across
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.subjects import Subject

_CATCH_MARGIN = 1.0  # beyond the aircraft's tube
_CATCH_SPEED = 1.5
_HOLD_ACROSS = 12.0  # wide, because the tanker turns at once and a follower cuts its corners
_HOLD_MARGIN = 2.0
_ROUNDING = 1e-9  # s


class Boom:
    def __init__(self, tanker: Subject, service: float, depth: float) -> None:
        self.tanker = tanker
        self.docked: Aircraft | None = None
        self.filled: list[str] = []  # who was given a whole fill, in turn
        self._service, self._depth = service, depth
        self._full_at = self._lacked = 0.0
        self._filling = False

    def serve(self, now: float, dt: float, callers: Iterable[Aircraft]) -> None:
        """`callers` are this tanker's own aircraft that flew in the `dt` seconds up to `now`."""
        tanker = self.tanker.true_position(now)
        if self.docked:
            self._keep(self.docked, now, tanker)
        if not self.docked:
            velocity = self.tanker.velocity(now, dt)
            if aircraft := next((caller for caller in callers if self._catches(caller, tanker, velocity)), None):
                self.docked, aircraft.state = aircraft, "docked"
                self._full_at, self._lacked, self._filling = now + self._service, 1 - aircraft.charge, True

    def _keep(self, aircraft: Aircraft, now: float, tanker: Vec) -> None:
        if aircraft.state != "docked":
            self.docked = None
            return
        left = self._full_at - now
        if left > _ROUNDING:
            aircraft.charge = 1 - self._lacked * left / self._service
        else:
            aircraft.charge = 1.0
            if self._filling:
                self._filling = False
                self.filled.append(aircraft.id)
        if not self._within(aircraft, tanker, _HOLD_ACROSS, _HOLD_MARGIN):
            self.docked, aircraft.state = None, "air"

    def _catches(self, aircraft: Aircraft, tanker: Vec, velocity: Vec) -> bool:
        return (
            aircraft.state == "air"
            and dist(aircraft.velocity, velocity) <= _CATCH_SPEED
            and self._within(
                aircraft, tanker, min(aircraft.airframe.tube.horizontal + _CATCH_MARGIN, _HOLD_ACROSS), _CATCH_MARGIN
            )
        )

    def _within(self, aircraft: Aircraft, tanker: Vec, radius: float, margin: float) -> bool:
        here = aircraft.position
        return (
            across(here, tanker) <= radius
            and abs(here[2] - tanker[2] + self._depth) <= aircraft.airframe.tube.vertical + margin
            and dist(here, tanker) <= DOCK_REACH
        )
