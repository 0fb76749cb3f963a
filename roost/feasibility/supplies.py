"""The packs, chargers and hands of a mission's stations, as counts that can be turned up and down."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from roost_coordinator.kernel.stations.shelf import swaps_packs
from roost_mission.model import Mission, Station


class Supply(NamedTuple):
    name: str
    key: str
    applies: Callable[[Station], bool]

    def count(self, mission: Mission) -> int:
        return sum(self._at(station) for station in mission.stations if self.applies(station))

    def is_unlimited(self, mission: Mission) -> bool:
        return any(self.applies(station) and getattr(station, self.key) is None for station in mission.stations)

    def scaled(self, mission: Mission, share: float) -> Mission:
        """Shared among the stations as it is now, and within what each can have."""
        based = Counter(vehicle.station for vehicle in mission.vehicles)

        def supplied(station: Station) -> Station:
            least = max(1, based[station.id]) if self is PACKS else 1
            most = len(station.pads) if self is HANDS or station.packs is None else math.inf
            return replace(station, **{self.key: max(least, math.ceil(min(most, self._at(station) * share - 1e-9)))})

        return replace(mission, stations=tuple(supplied(s) if self.applies(s) else s for s in mission.stations))

    def _at(self, station: Station) -> int:
        return getattr(station, self.key) or len(station.pads)


HANDS = Supply("hands", "crew", swaps_packs)
PACKS = Supply("packs", "packs", lambda station: station.packs is not None)
CHARGERS = Supply("chargers", "chargers", lambda station: True)


def with_every_charger(mission: Mission) -> Mission:
    """One for each pack, or else for each pad."""
    return replace(mission, stations=tuple(replace(s, chargers=s.packs or len(s.pads)) for s in mission.stations))


def with_endless_packs(mission: Mission) -> Mission:
    """A pack that is full as soon as it is pulled stands in for any number, and makes for a short dry run."""
    stations = (replace(s, full_charge=0.0, cooling=0.0) if s.packs else s for s in mission.stations)
    return with_every_charger(replace(mission, stations=tuple(stations)))


def with_every_hand(mission: Mission) -> Mission:
    return replace(mission, stations=tuple(replace(station, crew=None) for station in mission.stations))
