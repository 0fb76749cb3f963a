"""The delicate moments that the coordinator has booked for the next few seconds."""

from collections.abc import Iterator, Sequence
from math import dist
from typing import Literal, NamedTuple

from roost_coordinator.kernel.duty import Shift, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_mission.model import Mission
from roost_mission.service import dock_depth
from roost_protocol.flight.config import LAND_TIME
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import raised

Kind = Literal["hand-over", "docking", "landing"]

LOOK_AHEAD = 15  # s
_HAND_OVER = 30.0  # s at most between the end of one shift and the beginning of the next
_AT_THE_DOCK = 3.0  # m


class Moment(NamedTuple):
    kind: Kind
    at: float
    vehicles: tuple[str, ...]


def kinds_in(mission: Mission) -> list[Kind]:
    kinds: list[Kind] = ["landing"]
    if any(task.keeps_time for task in mission.all_tasks):
        kinds.append("hand-over")
    if any(vehicle.tanker for vehicle in mission.vehicles):
        kinds.append("docking")
    return kinds


def coming(mission: Mission, fleet: Sequence[Aircraft], now: float) -> list[Moment]:
    booked = [*_hand_overs(fleet), *_dockings(mission, fleet, now), *_landings(fleet)]
    return [moment for moment in booked if now < moment.at <= now + LOOK_AHEAD]


def _hand_overs(fleet: Sequence[Aircraft]) -> Iterator[Moment]:
    shifts = [shift for aircraft in fleet if (shift := aircraft.shift) and not shift.duty.slides]
    for shift in shifts:
        if relieved := [other for other in shifts if _relieves(shift, other)]:
            nearest = min(relieved, key=lambda other: _apart(shift, other))
            yield Moment("hand-over", shift.begins, (shift.vehicle, nearest.vehicle))


def _relieves(shift: Shift, other: Shift) -> bool:
    same_task = shift.duty.key[0] == other.duty.key[0] and shift.duty.kind is not Work.FORMATION
    return same_task and other.begins < shift.begins and abs(other.ends - shift.begins) <= _HAND_OVER


def _apart(shift: Shift, other: Shift) -> float:
    return dist(shift.duty.work.position(shift.begins), other.duty.work.position(other.ends))


def _dockings(mission: Mission, fleet: Sequence[Aircraft], now: float) -> Iterator[Moment]:
    for tanker in mission.tankers:
        track, height = tanker.circuit, tanker.altitude - dock_depth(mission)
        dock = [(now + n, raised(track.position(now + n), height)) for n in range(LOOK_AHEAD + 1)]
        queue: dict[str, Route] = {
            each.id: each.plan.route
            for each in fleet
            if each.spec.tanker == tanker.id and each.plan and each.shift and each.shift.duty.kind is Work.FORMATION
        }
        for name, route in queue.items():
            at_work = ((t, point) for t, point in dock if route.use(t) == "work")
            if arrival := next((t for t, point in at_work if dist(route.position(t), point) <= _AT_THE_DOCK), None):
                yield Moment("docking", arrival, (name, *(other for other in queue if other != name)))


def _landings(fleet: Sequence[Aircraft]) -> Iterator[Moment]:
    for aircraft in fleet:
        if aircraft.plan:
            yield Moment("landing", aircraft.plan.route.ends - LAND_TIME, (aircraft.id,))
