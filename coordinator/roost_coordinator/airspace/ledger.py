"""The one place that grants airspace and pads: together, or not at all. First booked wins."""

import itertools
import math
from collections.abc import Mapping, Sequence

from msgspec import Struct

from roost_coordinator.airspace.cylinders import Airspace, Table, sweep
from roost_protocol.config import Extent
from roost_protocol.route import Route
from roost_protocol.terrain import FLAT, Ground
from roost_protocol.vectors import XY

Booking = int


class Pad(Struct, frozen=True):
    station: str
    at: XY


class Ledger:
    """A vehicle's own bookings never clash, so it can hold both routes of a revision."""

    def __init__(self, tubes: Mapping[str, Extent], separation: Extent, ground: Ground = FLAT) -> None:
        self._tubes, self._names = tubes, list(tubes)
        self._numbers = {name: n for n, name in enumerate(tubes)}
        self._separation, self._ground = separation, ground
        self._airspace = Airspace()
        self._bookings = itertools.count()
        self._holders: dict[Pad, str] = {}
        self._held: dict[str, list[Pad]] = {name: [] for name in tubes}

    def conflict(self, vehicle: str, route: Route) -> float | None:
        """The first time at which the route would come too near another vehicle's."""
        times, _ = self._airspace.meetings(self._sweep(vehicle, route), self._numbers[vehicle])
        return float(times.min()) if times.size else None

    def in_the_way(self, vehicle: str, route: Route) -> list[tuple[str, float]]:
        times, numbers = self._airspace.meetings(self._sweep(vehicle, route), self._numbers[vehicle])
        return [(self._names[n], time) for n, time in zip(numbers.tolist(), times.tolist(), strict=True)]

    def is_open_to(self, vehicle: str, pad: Pad) -> bool:
        return self._holders.get(pad, vehicle) == vehicle

    def pads(self, vehicle: str) -> Sequence[Pad]:
        return self._held[vehicle]

    def commit(self, vehicle: str, route: Route, pad: Pad, settled: float = -math.inf) -> Booking | None:
        """Up to the time `settled` the route is flown whatever the answer, so a clash there is no reason to refuse."""
        if not self.is_open_to(vehicle, pad) or self.conflict(vehicle, route.since(settled)) is not None:
            return None
        self.hold(vehicle, [*self._held[vehicle], pad])
        return self.note(vehicle, route)

    def note(self, vehicle: str, route: Route) -> Booking:
        """Reserve where a vehicle is going, with or without leave."""
        booking = next(self._bookings)
        self._airspace.add(self._sweep(vehicle, route), booking, self._numbers[vehicle])
        return booking

    def release(self, booking: Booking) -> None:
        self._airspace.remove(booking)

    def hold(self, vehicle: str, pads: Sequence[Pad]) -> None:
        """Keep these pads for the vehicle, and free any other that it had."""
        if not all(self.is_open_to(vehicle, pad) for pad in pads):
            raise ValueError(f"{vehicle} cannot take a pad that another vehicle holds")
        for pad in self._held[vehicle]:
            del self._holders[pad]
        self._held[vehicle] = list(dict.fromkeys(pads))
        self._holders.update(dict.fromkeys(pads, vehicle))

    def _sweep(self, vehicle: str, route: Route) -> Table:
        tube, apart = self._tubes[vehicle], self._separation
        return sweep(
            route, Extent(tube.horizontal + apart.horizontal / 2, tube.vertical + apart.vertical / 2), self._ground
        )
