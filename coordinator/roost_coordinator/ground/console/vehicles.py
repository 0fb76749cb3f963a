"""An aircraft as the console lists it."""

import math

from roost_coordinator.ground.console.layout import place
from roost_coordinator.ground.console.picture import VehicleNow
from roost_coordinator.ground.operating import preflight
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.energy import time_left
from roost_protocol.flight.frame import Frame

_MOVING = 0.5  # m/s


def course(east: float, north: float) -> int | None:
    """Of a velocity."""
    return round(math.degrees(math.atan2(east, north))) % 360 if math.hypot(east, north) > _MOVING else None


def vehicle_now(aircraft: Aircraft, site: Site, frame: Frame, now: float, *, watched: bool) -> VehicleNow:
    """Nothing is `watched` while the coordinator is down."""
    report, ever_heard = aircraft.report, aircraft.received > -math.inf
    position, (east, north, _) = report.position or aircraft.last_fix.position, report.velocity
    left = None
    if report.state in ("air", "pilot") and report.charge is not None:
        left = round(max(0.0, time_left(aircraft.spec.airframe, report.charge, report.drain) - (now - aircraft.heard)))
    return VehicleNow(
        id=aircraft.id,
        at=place(frame, position[0], position[1]) if position else None,
        alt=round(position[2], 1) if position else None,
        course=course(east, north),
        charge=report.charge,
        time_left=left,
        activity=aircraft.state,
        task=aircraft.task,
        heard=round(now - aircraft.received, 1) if ever_heard else None,
        silent=not (watched and (aircraft.is_heard(now) or aircraft.is_being_serviced(now))),
        restraint=aircraft.restraint if aircraft.in_service else "out of service",
        problems=tuple(preflight.problems(aircraft, site, now)),
        awaits_ready=aircraft.awaits_ready and aircraft.flight is None,
        turn=aircraft.turn if aircraft.awaits_ready else None,
        cleared=aircraft.is_cleared and not aircraft.may_be_aloft(now),
    )
