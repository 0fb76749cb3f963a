"""From where a site is watched, and what an aircraft is asked for to get there."""

from collections.abc import Iterator
from typing import NamedTuple

from roost_coordinator.kernel.duty import Duty, DutyKey, Work
from roost_coordinator.kernel.flights.trips import Trip
from roost_coordinator.kernel.view import View
from roost_mission.service import WATCH
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, Vec, across, raised
from roost_protocol.links.messages import Look
from roost_tasks.response.spec import Response

IN_HAND = 5.0  # s beyond an estimate, for other traffic. An aircraft is in reach a few seconds before it stops.
_SETTLING = 2.0  # s added to the dwell


class Goal(NamedTuple):
    place: XY
    spot: Vec
    leeway: Extent
    trip: Trip

    def duty(self, spec: Response, key: DutyKey, begins: float, dwell: float) -> Duty:
        stay = dwell + _SETTLING
        return Duty(
            key=key,
            priority=spec.priority,
            kind=Work.CALL,
            work=Route(self.spot, begins).held(begins + stay, "work"),
            minimum=min(stay, self.trip.stay / 2),
            leeway=self.leeway,
            looks=(Look(self.spot[:2], self.place),),
        )


def goal_at(place: XY, spec: Response, view: View) -> Goal | str:
    """Or why there is none."""
    tube, free, height = view.layers.tube, view.roadmap.nearest_free(place), min(spec.altitude, view.layers.lid)
    leeway = Extent(WATCH.horizontal - across(free, place) if free else 0.0, WATCH.vertical - (spec.altitude - height))
    if free is None or leeway.horizontal < tube.horizontal:
        return "it is in a keep-out or outside the fence"
    if leeway.vertical < tube.vertical:
        return "the sky is closed at its height"
    trip = view.usual_trip(raised(free, height), 2 * _SETTLING)
    return Goal(place, raised(free, height), leeway, trip) if trip else "no vehicle can fly there and come back"


def by_station(goals: dict[int, Goal], view: View) -> Iterator[list[int]]:
    """The sites that each station is the quickest for, the farthest first."""
    based = {(view.station(each).id, each.navigator): each for each in view.fleet.values()}
    groups: dict[str, list[tuple[float, int]]] = {}
    for index, goal in goals.items():
        trips = ((view.trip(aircraft, goal.spot), station) for (station, _), aircraft in based.items())
        seconds, station = min(((trip.out, station) for trip, station in trips if trip), default=(0.0, ""))
        groups.setdefault(station, []).append((seconds, index))
    return ([index for _, index in sorted(group, reverse=True)] for group in groups.values())
