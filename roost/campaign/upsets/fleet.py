"""Upsets that an operator or a crew lays on aircraft."""

from collections.abc import Iterable, Iterator

from roost.campaign.upsets.occasion import Occasion, Upset, Written
from roost_mission.faults import Fault, VehicleLost
from roost_mission.model import CrewEvent, FleetEvent, ServiceEvent

_TIME_TO_GIVE_UP = 40.0  # s from the loss of an aircraft to its release


def losses_before(events: Iterable[Written], faults: Iterable[Fault]) -> tuple[Fault, ...]:
    """An operator releases only what is gone. These are the losses that `faults` lack for that."""
    lost = {fault.vehicle for fault in faults if isinstance(fault, VehicleLost)}
    return tuple(
        VehicleLost(each["vehicle"], at=round(each["at"] - _TIME_TO_GIVE_UP, 1))
        for each in events
        if each["type"] == "release" and each["vehicle"] not in lost
    )


def without_needless_releases(events: Iterable[Written], faults: Iterable[Fault]) -> tuple[Written, ...]:
    return tuple(each for each in events if not losses_before([each], faults))


def _any_vehicle(occasion: Occasion) -> str:
    return occasion.random.choice(occasion.mission.vehicles).id


def _restraint(occasion: Occasion) -> Iterator[Written]:
    if not occasion.has(FleetEvent):  # `resume` would undo that
        whom = occasion.random.choice([{}, {"vehicle": _any_vehicle(occasion)}])
        yield occasion.first(occasion.random.choice(["hold", "recall"]), **whom)
        yield occasion.last("resume", **whom)


def _landing(occasion: Occasion) -> Iterator[Written]:
    """To come down anywhere but on a pad or a landing site is a breach, so with no site it is sent before launch."""
    if occasion.has(FleetEvent):
        return
    vehicle, sites = _any_vehicle(occasion), occasion.mission.landing_sites
    if sites and occasion.is_spare(vehicle):
        yield occasion.first("land", vehicle=vehicle, site=occasion.random.choice(sites).id)
    else:
        yield occasion.first("land", vehicle=vehicle) | {"at": 0}
    yield occasion.last("resume", vehicle=vehicle)


def _repair(occasion: Occasion) -> Iterator[Written]:
    if not occasion.has(ServiceEvent):
        station = occasion.random.choice(occasion.mission.stations).id
        what = occasion.random.choice([{"vehicle": _any_vehicle(occasion)}, {"station": station}])
        yield occasion.first("out_of_service", **what)
        yield occasion.last("in_service", **what)


def _second_look(occasion: Occasion) -> Iterator[Written]:
    """Where people swap packs, the simulated crew sends `ready` itself, once its hands are clear."""
    if not occasion.has(CrewEvent):
        vehicle = _any_vehicle(occasion)
        yield occasion.first("not_ready", vehicle=vehicle)
        if all(station.service != "manual" for station in occasion.mission.all_stations):
            yield occasion.last("ready", vehicle=vehicle)


def _write_off(occasion: Occasion) -> Iterator[Written]:
    if lost := [fault for fault in occasion.mission.faults if isinstance(fault, VehicleLost)]:
        vehicle, at = lost[0].vehicle, lost[0].at
    elif occasion.is_spare(vehicle := _any_vehicle(occasion)):
        at = occasion.begins
    else:
        return
    yield {"at": round(at + _TIME_TO_GIVE_UP, 1), "type": "release", "vehicle": vehicle}


def _relief_pilot(occasion: Occasion) -> Iterator[Written]:
    yield occasion.first("on_duty", pilot="Relief pilot")


def _top_up(occasion: Occasion) -> Iterator[Written]:
    if users := [vehicle.id for vehicle in occasion.mission.vehicles if vehicle.tanker]:
        vehicle = occasion.random.choice(users)
        yield occasion.first("refuel", vehicle=vehicle)
        yield occasion.last("leave_queue", vehicle=vehicle)


def _urgency(occasion: Occasion) -> Iterator[Written]:
    if users := [vehicle.id for vehicle in occasion.mission.vehicles if vehicle.tanker]:
        yield occasion.first("priority", vehicle=occasion.random.choice(users), priority=occasion.random.randint(1, 20))


ALL: tuple[Upset, ...] = _restraint, _landing, _repair, _second_look, _write_off, _relief_pilot, _top_up, _urgency
