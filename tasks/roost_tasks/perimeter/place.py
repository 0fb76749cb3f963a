"""From where a post is held, and for how long one flight can be counted on there."""

import math
from collections.abc import Mapping, Sequence

from msgspec import Struct

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import Trip, pad_detour
from roost_coordinator.kernel.planning import OVERLAP, Load
from roost_coordinator.kernel.view import View
from roost_mission.model import Station
from roost_mission.service import WATCH
from roost_protocol.flight.config import Extent
from roost_protocol.flight.vectors import XY, Vec, across, raised

SHORTEST_SHIFT = 30.0
TRAFFIC = 12.0  # s of each flight kept for other traffic, and for a pad that is farther off than the first
_FAR_PAD_ALLOWED = 6.0  # s of those
_MOST_FOR_FAR_PADS = 0.05  # of the stay

Based = Mapping[Station, Sequence[Aircraft]]


class Place(Struct, frozen=True):
    spot: Vec
    leeway: Extent
    trip: Trip
    far_pad: float  # s more that are kept in hand, where the pads are spread wide

    @property
    def longest_shift(self) -> float:
        return self.trip.stay - TRAFFIC - self.far_pad

    @property
    def longest_period(self) -> float:
        """From one relief to the next."""
        return self.longest_shift - OVERLAP

    @property
    def turnaround(self) -> float:
        return self.trip.back + self.trip.recharge + self.trip.out

    @property
    def load(self) -> Load:
        """Time that is kept for a far pad is not flown on average, so it is not charged for either."""
        trip = self.trip
        recharge = trip.recharge * (1 - self.far_pad / (trip.out + trip.stay + trip.back))
        return Load(
            1 + (trip.back + recharge + trip.out) / self.longest_period,
            0.0 if trip.by_tanker else recharge / self.longest_period,
        )


def place_for(post: XY, altitude: float, view: View, based: Based) -> Place | str:
    """Or why there is none. A post on the very edge of a zone, or at the ceiling, is held from as near as is safe."""
    tube, free, height = view.layers.tube, view.roadmap.nearest_free(post), min(altitude, view.layers.lid)
    leeway = Extent(WATCH.horizontal - across(free, post) if free else 0.0, WATCH.vertical - (altitude - height))
    if free is None or leeway.horizontal < tube.horizontal:
        return "it is in a keep-out or outside the fence"
    if leeway.vertical < tube.vertical:
        return "it is above the ceiling" if height == view.layers.top else "the sky is to be kept clear there"
    trip = view.usual_trip(raised(free, height))
    if trip is None or trip.stay < SHORTEST_SHIFT + TRAFFIC:
        return "no vehicle can fly there, stay and come back"
    if (view.mission.duration or math.inf) - view.now > trip.stay:
        trip = view.repeated_trip(raised(free, height)) or trip
    far_pad = min(_from_farthest_pad(free, based) - _FAR_PAD_ALLOWED, _MOST_FOR_FAR_PADS * trip.stay)
    return Place(raised(free, height), leeway, trip, max(0.0, far_pad))


def based_at(view: View) -> Based:
    fleets: dict[str, list[Aircraft]] = {}
    for aircraft in view.fleet.values():
        fleets.setdefault(aircraft.spec.station, []).append(aircraft)
    return {station: fleets[station.id] for station in view.mission.stations if station.id in fleets}


def _from_farthest_pad(spot: XY, based: Based) -> float:
    station = min(based, key=lambda station: across(station.at, spot))
    return max(pad_detour(each.navigator, station, station.pads[each.spec.pad], spot) for each in based[station])
