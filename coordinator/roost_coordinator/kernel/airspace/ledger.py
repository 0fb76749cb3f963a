"""The book of airspace and pads. First booked wins.

A route is booked twice. Its cylinders keep the full separation, in space and time. Its corridors keep a smaller
clearance in space alone, so that it is safe to finish wherever another aircraft has stopped.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from roost_coordinator.kernel.airspace.boxes import Table
from roost_coordinator.kernel.airspace.corridors import Corridors, Witness, corridors
from roost_coordinator.kernel.airspace.cylinders import Airspace, fields, sweep
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import FLAT, Ground
from roost_protocol.flight.vectors import XY, Vec

Booking = int

_WAYS_KEPT = 4096
_SURELY = 0.05  # m; more than pacing or rounding moves a route


class Pad(Struct, frozen=True):
    station: str
    at: XY


class Exposure(Struct, frozen=True):
    """Of a route that passes where another aircraft could be stopped."""

    begins: float
    gap: float  # m across, between the two routes at their nearest
    other: str


class _Unexposed(NamedTuple):
    """By any booking before `booking`, for as long as there has been no further setback."""

    booking: Booking
    setbacks: int


class Ledger:
    """A vehicle's own bookings never clash, so it can hold both routes of a revision."""

    def __init__(self, tubes: Mapping[str, Extent], separation: Extent, ground: Ground = FLAT) -> None:
        self._tubes, self._names = dict(tubes), list(tubes)
        self._numbers = {name: n for n, name in enumerate(tubes)}
        self._separation, self._ground = separation, ground
        self._airspace, self._corridors = Airspace(), Corridors(len(tubes))
        self._swept: tuple[object, Table] = None, np.empty(0)
        self._next_booking = 0
        self._setbacks = 0  # times that corridors which had been passed came back
        self._ways: dict[tuple[str, Route], Witness | _Unexposed] = {}
        self._heights: dict[object, list[tuple[float, float]]] = {}  # by vehicle and line, until anything changes
        self._holders: dict[Pad, str] = {}
        self._held: dict[str, list[Pad]] = {name: [] for name in tubes}

    def admit(self, tubes: Mapping[str, Extent]) -> None:
        """Those that it knows keep their bookings."""
        self._tubes |= tubes
        self._swept, self._ways, self._heights = (None, np.empty(0)), {}, {}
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

    def is_exposed(self, vehicle: str, way: Route) -> bool:
        """Whether it has an `exposure`, for a way that is asked about again and again. Only what has changed since
        the last time is looked at."""
        known = self._ways.pop(key := (vehicle, way), None)
        holds = _Unexposed(self._next_booking, self._setbacks)
        if not (self._corridors.stands(known) if isinstance(known, Witness) else known == holds):
            first = known.booking if isinstance(known, _Unexposed) and known.setbacks == self._setbacks else 0
            ours = corridors(self._sweep(vehicle, way), self._separation)
            known = self._corridors.witness(ours, self._numbers[vehicle], first)
        if len(self._ways) >= _WAYS_KEPT:
            self._ways = dict(islice(self._ways.items(), _WAYS_KEPT // 4, None))
        self._ways[key] = known or holds
        return isinstance(known, Witness)

    def is_surely_exposed(self, vehicle: str, corners: Sequence[Vec]) -> bool:
        """Whether every route through these points has an `exposure`, whatever its pace. It may miss some that have.

        Lanes at many heights share one line over the ground, so each line is looked at once for all of them.
        """
        tube = self._tubes[vehicle]
        half = tube.vertical - _SURELY
        for (x, y, z), (x1, y1, z1) in pairwise(corners):
            if z != z1 and (x != x1 or y != y1):
                continue
            if (taken := self._heights.get(line := (vehicle, x, y, x1, y1))) is None:
                radius, number = tube.horizontal - _SURELY, self._numbers[vehicle]
                taken = self._heights[line] = self._corridors.heights_near((x, y), (x1, y1), radius, number)
            low, high = (z - half, z1 + half) if z < z1 else (z1 - half, z + half)
            for bottom, top in taken:
                if bottom < high and top > low:
                    return True
        return False

    def note_progress(self, vehicle: str, passed: float) -> None:
        """It is known to have flown its routes up to that time."""
        number = self._numbers[vehicle]
        if passed < self._corridors.passed[number]:
            self._setbacks += 1
        self._corridors.passed[number] = passed
        self._heights.clear()

    def is_open_to(self, vehicle: str, pad: Pad) -> bool:
        return self._holders.get(pad, vehicle) == vehicle

    def pads(self, vehicle: str) -> Sequence[Pad]:
        return self._held[vehicle]

    def grant(self, vehicle: str, route: Route, pad: Pad) -> Booking:
        self.hold(vehicle, [*self._held[vehicle], pad])
        return self.note(vehicle, route)

    def note(self, vehicle: str, route: Route, drift: float = 0.0) -> Booking:
        """Reserve where a vehicle is going, with or without leave."""
        booking, number, swept = self._next_booking, self._numbers[vehicle], self._sweep(vehicle, route)
        self._next_booking += 1
        self._heights.clear()
        self._airspace.add(self._sweep(vehicle, route, drift), booking, number)
        self._corridors.add(corridors(swept, self._separation), booking, number)
        return booking

    def release(self, booking: Booking) -> None:
        self._airspace.remove(booking)
        self._corridors.remove(booking)
        self._heights.clear()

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
