"""When a station's swaps will be done, by its packs, chargers and hands: first landed, first served.

Nothing reports on a pack that is out of its aircraft, so this is reckoned from landings and the station's figures.
"""

import heapq
from collections.abc import Iterable
from typing import Self

from msgspec import Struct

from roost_mission.model import Station

BOOT = 60.0  # s from a new pack to a position fix
_APPROACH = 8.0  # s from touching down until the rotors have stopped and someone is there
_CHECKS = 7.0  # s from the fix until it may launch


def swaps_packs(station: Station) -> bool:
    return station.service == "manual" or station.packs is not None


def turnaround(station: Station) -> float:
    """From a landing to the next launch, if a full pack and a hand are waiting."""
    return _APPROACH + station.setup + BOOT + _CHECKS


def service_times(station: Station) -> tuple[float, float]:
    """How long an aircraft is down when nothing is short: in any case, and more for each full charge that it used."""
    if not swaps_packs(station):
        return station.setup, station.full_charge
    if station.packs is None:  # it waits for its own
        return turnaround(station) + station.cooling, station.full_charge
    return turnaround(station), 0.0


def longest_service(station: Station) -> float:
    """From the landing of an empty pack until that pack can fly again."""
    return (turnaround(station) + station.cooling if swaps_packs(station) else station.setup) + station.full_charge


class Shelf(Struct):
    station: Station
    packs: list[float]  # these three are heaps, of the times from which each can be used
    chargers: list[float]
    hands: list[float]
    waiting: dict[str, float] = {}  # the aircraft that have no pack, and since when
    begun: dict[str, float] = {}  # when each of the others will be ready

    @classmethod
    def stocked(cls, station: Station, based: int) -> Self:
        """`based` aircraft have a pack in them, and the rest are full."""
        spare = max(0, (station.packs or 0) - based)
        return cls(station, [0.0] * spare, [0.0] * station.chargers, [0.0] * (station.crew or len(station.pads)))

    def __contains__(self, vehicle: str) -> bool:
        return vehicle in self.waiting or vehicle in self.begun

    def receive(self, vehicle: str, landed: float, charge: float) -> None:
        self.waiting[vehicle] = pulled = landed + _APPROACH
        charging = max(pulled + self.station.cooling, self.chargers[0])
        full = charging + (1 - max(0.0, charge)) * self.station.full_charge
        heapq.heapreplace(self.chargers, full)
        heapq.heappush(self.packs, full)

    def advance(self, now: float) -> None:
        for vehicle, since in list(self.waiting.items()):
            if (begins := max(since, self.packs[0], self.hands[0])) > now:
                return
            heapq.heappop(self.packs)
            heapq.heapreplace(self.hands, begins + self.station.setup)
            self.begun[vehicle] = begins + turnaround(self.station) - _APPROACH
            del self.waiting[vehicle]

    def forecast(self, coming: Iterable[tuple[float, float, str]]) -> dict[str, float]:
        """When each will be ready, with those that are `coming`: each one's landing, its charge then, and its id."""
        ahead = Shelf(self.station, self.packs[:], self.chargers[:], self.hands[:], {**self.waiting}, {**self.begun})
        for lands, charge, vehicle in sorted(coming):
            ahead.receive(vehicle, lands, charge)
        ahead.advance(float("inf"))
        return ahead.begun

    def finish(self, vehicle: str, now: float) -> None:
        """One that is ready before it could have begun shows that the reckoning is behind, which is put right."""
        self.begun.pop(vehicle, None)
        if self.waiting.pop(vehicle, None) is not None:
            early = max(0.0, heapq.heappop(self.packs) - now)
            self.packs, self.chargers = [t - early for t in self.packs], [t - early for t in self.chargers]
            self.hands = [min(t, now) for t in self.hands]
