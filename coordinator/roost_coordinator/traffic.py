"""Keeps the tankers' way reserved for as far ahead as any flight can be booked."""

import math
from collections import deque

from roost_coordinator.ledger import Booking, Ledger
from roost_mission.model import Mission
from roost_mission.walks import Walk, circuit
from roost_protocol.route import Leg, Route
from roost_protocol.vectors import raised

_SLAB = 300.0  # s reserved at a time


class Traffic:
    def __init__(self, mission: Mission, ledger: Ledger) -> None:
        self._ledger = ledger
        self._tankers = [(tanker, circuit(tanker)) for tanker in mission.tankers]
        self._ahead = 2 * max(vehicle.airframe.endurance for vehicle in mission.vehicles) + _SLAB
        self._until = 0.0
        self._booked: deque[tuple[float, Booking]] = deque()

    def advance(self, now: float) -> None:
        while self._booked and self._booked[0][0] < now:
            self._ledger.release(self._booked.popleft()[1])
        while self._tankers and self._until < now + self._ahead:
            begins, self._until = self._until, self._until + _SLAB
            for tanker, loop in self._tankers:
                route = _stretch(loop, tanker.altitude, begins, self._until)
                self._booked.append((self._until, self._ledger.note(tanker.id, route)))


def _stretch(loop: Walk, height: float, begins: float, ends: float) -> Route:
    laps = range(math.floor(begins / loop.ends), math.ceil(ends / loop.ends))
    turns = sorted({lap * loop.ends + time for lap in laps for time in loop.times[:-1]})
    times = [*(time for time in turns if begins + 1e-3 < time < ends - 1e-3), ends]
    legs = tuple(Leg(raised(loop.position(time), height), time) for time in times)
    return Route(raised(loop.position(begins), height), begins, legs)
