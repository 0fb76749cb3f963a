"""The swaps of a dry run: a little slow, so that numbers that pass have something in hand."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from roost_coordinator.kernel.stations.shelf import Shelf, swaps_packs
from roost_mission.model import Mission

_SLOW_CHARGE = 1.02
_SLOW_HANDS = 2.0  # s more for each swap
_FEWEST_SAMPLES = 3


class PaperCrews:
    def __init__(self, mission: Mission) -> None:
        self._based = Counter(vehicle.station for vehicle in mission.vehicles)
        slowed = (
            replace(station, full_charge=station.full_charge * _SLOW_CHARGE, setup=station.setup + _SLOW_HANDS)
            for station in mission.stations
            if swaps_packs(station)
        )
        self.shelves = {station.id: Shelf.stocked(station, self._based[station.id]) for station in slowed}
        self._landings: dict[str, list[tuple[float, float]]] = defaultdict(list)  # the time, and the charge used

    def receive(self, station: str, vehicle: str, now: float, charge: float) -> None:
        self.shelves[station].receive(vehicle, now, charge)
        self._landings[station].append((now, 1 - charge))

    def done(self, now: float) -> Iterator[str]:
        for shelf in self.shelves.values():
            shelf.advance(now)
            for vehicle in [vehicle for vehicle, due in shelf.begun.items() if due <= now]:
                shelf.finish(vehicle, now)
                yield vehicle

    def overload(self, left: float) -> str | None:
        """Whether packs or hands would run out, if landings went on for `left` seconds as they lately have."""
        for name, shelf in self.shelves.items():
            recent = self._landings[name][len(self._landings[name]) // 3 :]  # the first flights are short
            if len(recent) >= _FEWEST_SAMPLES and (span := recent[-1][0] - recent[0][0]):
                rate, used = (len(recent) - 1) / span, sum(used for _, used in recent) / len(recent)
                if short := _runs_out(shelf, recent[-1][0], rate, used * shelf.station.full_charge, left):
                    return f"in the long run {name} has {rate * 3600:.0f} swaps an hour, which {short}"
        return None


def _runs_out(shelf: Shelf, now: float, rate: float, charging: float, left: float) -> str | None:
    station = shelf.station
    if rate * station.setup > (station.crew or math.inf):
        return f"keep {rate * station.setup:.1f} pairs of hands busy"
    if rate * charging <= station.chargers:
        return None
    spare = sum(full <= now for full in shelf.packs) - 1
    lasts = spare / (rate - station.chargers / charging)
    return f"keep {rate * charging:.1f} chargers busy" if lasts < left else None
