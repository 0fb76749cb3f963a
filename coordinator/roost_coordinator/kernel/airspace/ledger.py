"""The book of airspace and pads. First booked wins.

A route is booked twice. Its cylinders keep the full separation, in space and time. Its corridors keep a smaller
clearance in space alone, so that it is safe to finish wherever another aircraft has stopped.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
from msgspec import Struct

from roost_coordinator.kernel.airspace.boxes import Table
from roost_coordinator.kernel.airspace.corridors import Corridors, corridors
from roost_coordinator.kernel.airspace.cylinders import Airspace, fields, sweep
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import FLAT, Ground
from roost_protocol.flight.vectors import XY

Booking = int


class Pad(Struct, frozen=True):
    station: str
    at: XY


class Exposure(Struct, frozen=True):
    """Of a route that passes where another aircraft could be stopped."""

    begins: float
    gap: float  # m across, between the two routes at their nearest
    other: str


class Ledger:
    """A vehicle's own bookings never clash, so it can hold both routes of a revision."""

    def __init__(self, tubes: Mapping[str, Extent], separation: Extent, ground: Ground = FLAT) -> None:
        self._tubes, self._names = dict(tubes), list(tubes)
        self._numbers = {name: n for n, name in enumerate(tubes)}
        self._separation, self._ground = separation, ground
        self._airspace, self._corridors = Airspace(), Corridors(len(tubes))
        self._swept: tuple[object, Table] = None, np.empty(0)
        self._bookings = itertools.count()
        self._holders: dict[Pad, str] = {}
        self._held: dict[str, list[Pad]] = {name: [] for name in tubes}

    def admit(self, tubes: Mapping[str, Extent]) -> None:
        """Those that it knows keep their bookings."""
        self._tubes |= tubes
        self._swept = None, np.empty(0)
        for name in (name for name in tubes if name not in self._numbers):
            self._numbers[name], self._held[name] = len(self._names), []
            self._names.append(name)
            self._corridors.passed = np.append(self._corridors.passed, -np.inf)

    def conflict(self, vehicle: str, route: Route) -> float | None:
        """The first time at which the route would come too near another vehicle's."""
        times, _ = self._airspace.meetings(self._sweep(vehicle, route), self._numbers[vehicle])
        return float(times.min()) if times.size else None

    def in_the_way(
        self, vehicle: str, route: Route, since: float = -math.inf, drift: float = 0.0
    ) -> list[tuple[str, float]]:
        if drift:
            swept = self._sweep(vehicle, route, drift)
            swept = swept[:, fields(swept)[1] > since]
        else:
            swept = self._sweep(vehicle, route.since(since))
        times, numbers = self._airspace.meetings(swept, self._numbers[vehicle])
        return [(self._names[n], time) for n, time in zip(numbers.tolist(), times.tolist(), strict=True)]

    def exposure(self, vehicle: str, route: Route) -> Exposure | None:
        number = self._numbers[vehicle]
        ours = corridors(self._sweep(vehicle, route), self._separation)
        times, gaps, owners = self._corridors.overlaps(ours, number)
        if not times.size:
            return None
        return Exposure(float(times.min()), float(gaps.min()), self._names[owners[gaps.argmin()]])

    def note_progress(self, vehicle: str, passed: float) -> None:
        """It is known to have flown its routes up to that time."""
        self._corridors.passed[self._numbers[vehicle]] = passed

    def is_open_to(self, vehicle: str, pad: Pad) -> bool:
        return self._holders.get(pad, vehicle) == vehicle

    def pads(self, vehicle: str) -> Sequence[Pad]:
        return self._held[vehicle]

    def grant(self, vehicle: str, route: Route, pad: Pad) -> Booking:
        self.hold(vehicle, [*self._held[vehicle], pad])
        return self.note(vehicle, route)

    def note(self, vehicle: str, route: Route, drift: float = 0.0) -> Booking:
        """Reserve where a vehicle is going, with or without leave."""
        booking, number, swept = next(self._bookings), self._numbers[vehicle], self._sweep(vehicle, route)
        self._airspace.add(self._sweep(vehicle, route, drift), booking, number)
        self._corridors.add(corridors(swept, self._separation), booking, number)
        return booking

    def release(self, booking: Booking) -> None:
        self._airspace.remove(booking)
        self._corridors.remove(booking)

    def hold(self, vehicle: str, pads: Sequence[Pad]) -> None:
        """Keep these pads for the vehicle, and free any other that it had."""
        if not all(self.is_open_to(vehicle, pad) for pad in pads):
            raise ValueError(f"{vehicle} cannot take a pad that another vehicle holds")
        for pad in self._held[vehicle]:
            del self._holders[pad]
        self._held[vehicle] = list(dict.fromkeys(pads))
        self._holders.update(dict.fromkeys(pads, vehicle))

    def _sweep(self, vehicle: str, route: Route, drift: float = 0.0) -> Table:
        """One route is often asked about twice in a row."""
        if self._swept[0] != (vehicle, route, drift):
            tube, apart = self._tubes[vehicle], self._separation
            size = Extent(tube.horizontal + apart.horizontal / 2, tube.vertical + apart.vertical / 2)
            self._swept = (vehicle, route, drift), sweep(route, size, self._ground, drift)
        return self._swept[1]
