"""Moves aircraft, empty, to the stations from which the plan has them serve."""

from collections.abc import Iterator, Mapping, Sequence

from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.planning import TaskServices
from roost_coordinator.kernel.view import View
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import raised
from roost_tasks.escort.jobs import Hop
from roost_tasks.following.follow import Follow


class Hops:
    """It holds only each aircraft's next hop, since the plan is made again once that is booked.

    So a restart loses nothing: a hop that is booked is a shift, and any other is in the next plan.
    """

    def __init__(self, services: TaskServices) -> None:
        self._services = services
        self._planned: Sequence[Hop] = ()
        self._blocked: set[tuple[str, str]] = set()  # the vehicles and stations that the operator has been told of

    def adopt(self, hops: Sequence[Hop]) -> None:
        self._planned = hops

    def are_outdated(self, view: View) -> bool:
        return any(not _is_open(hop, view) for hop in self._planned)

    def wanted(self, follows: Mapping[str, Follow], view: View) -> list[Duty]:
        booked = [shift.duty for name in follows for shift in view.shifts(name) if shift.duty.kind is Work.HOP]
        return [*booked, *self._coming(follows, view)]

    def _coming(self, follows: Mapping[str, Follow], view: View) -> Iterator[Duty]:
        told, self._blocked = self._blocked, set()
        for hop in self._planned:
            shift = view.fleet[hop.vehicle].shift
            if hop.customer not in follows or not _is_open(hop, view) or (shift and shift.ends > view.now):
                continue
            if view.has_free_pad(hop.to):
                yield _duty(hop, follows[hop.customer], view)
            elif not hop.from_the_air:
                self._blocked.add((hop.vehicle, hop.to))
                if (hop.vehicle, hop.to) not in told:
                    self._services.notify(hop.customer, f"{hop.vehicle} is needed at {hop.to}, which has no free pad")


def _is_open(hop: Hop, view: View) -> bool:
    """Whether its aircraft is still as the plan found it."""
    aircraft = view.fleet[hop.vehicle]
    return view.station(aircraft).id == hop.origin and (aircraft.plan is not None or not hop.from_the_air)


def _duty(hop: Hop, follow: Follow, view: View) -> Duty:
    aircraft = view.fleet[hop.vehicle]
    station = next(each for each in view.mission.stations if each.id == hop.to)
    is_charged = aircraft.is_full or (hop.part_charged and not aircraft.report.gauge_sags)
    return Duty(
        key=(hop.customer, f"hop of {hop.vehicle}", 0),
        priority=follow.spec.priority,
        kind=Work.HOP,
        work=Route(raised(station.at, follow.spec.altitude), view.now),
        minimum=0.0,
        tentative=not (hop.from_the_air or (is_charged and aircraft.plan is None)),
        vehicle=hop.vehicle,
        exclusive=True,
        land_at=hop.to,
    )
