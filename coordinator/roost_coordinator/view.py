"""What a task may know of the world. It changes nothing through this."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from msgspec import Struct

from roost_coordinator.duty import Shift
from roost_coordinator.fleet import Aircraft
from roost_coordinator.layers import Layers
from roost_mission.model import Mission, Station
from roost_protocol.config import LAUNCH_HEIGHT, LAUNCH_TIME
from roost_protocol.energy import time_to_plan
from roost_protocol.navigator import Navigator
from roost_protocol.paths import Roadmap, roadmap
from roost_protocol.vectors import Vec, across, raised


class Trip(Struct, frozen=True):
    """Seconds, for a full aircraft that goes from a station to a point and back."""

    out: float
    stay: float  # the longest
    back: float
    recharge: float  # after the longest stay


def trip(navigator: Navigator, station: Station, point: Vec, floor: float) -> Trip | None:
    pad, height, airframe = station.pads[0], max(point[2], floor), navigator.airframe
    out, back = navigator.transit(raised(pad, LAUNCH_HEIGHT), point, height), navigator.home(point, pad, height)
    if out is None or back is None:
        return None
    flight = time_to_plan(airframe, 1.0)
    recharge = station.setup + station.full_charge * flight / airframe.endurance
    return Trip(
        LAUNCH_TIME + out.duration, flight - LAUNCH_TIME - out.duration - back.duration, back.duration, recharge
    )


class View:
    def __init__(self, now: float, mission: Mission, layers: Layers, fleet: Mapping[str, Aircraft]) -> None:
        self.now, self.mission, self.layers = now, mission, layers
        self._fleet = fleet

    @property
    def roadmap(self) -> Roadmap:
        """For the aircraft that needs the most room."""
        return roadmap(self.mission.airspace.zones, self.layers.tube.horizontal)

    def shifts(self, task: str) -> Sequence[Shift]:
        """The task's work that is granted and not yet over."""
        return self._shifts[task]

    def in_touch(self, vehicle: str) -> bool:
        return self._fleet[vehicle].in_touch(self.now)

    def usual_trip(self, point: Vec) -> Trip | None:
        """That of the weakest aircraft at the nearest station that can serve the point at all."""
        for station in sorted(self.mission.stations, key=lambda station: across(station.at, point)):
            trips = [trip(navigator, station, point, self.layers.floor) for navigator in self._based[station.id]]
            if useful := [each for each in trips if each and each.stay > 0]:
                return min(useful, key=lambda each: each.stay)
        return None

    @cached_property
    def _shifts(self) -> dict[str, list[Shift]]:
        shifts = defaultdict(list)
        for aircraft in self._fleet.values():
            if (shift := aircraft.shift) and shift.ends > self.now:
                shifts[shift.duty.key[0]].append(shift)
        return shifts

    @cached_property
    def _based(self) -> dict[str, list[Navigator]]:
        based: dict[str, list[Navigator]] = defaultdict(list)
        for aircraft in self._fleet.values():
            if aircraft.navigator not in based[aircraft.spec.station]:
                based[aircraft.spec.station].append(aircraft.navigator)
        return based
