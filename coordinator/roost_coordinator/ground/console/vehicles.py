"""An aircraft as the console lists it."""

import math

from roost_coordinator.ground.console.layout import place
from roost_coordinator.ground.console.picture import VehicleNow
from roost_coordinator.ground.operating import preflight
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.states import DOWN, State
from roost_protocol.flight.energy import time_left
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec

_MOVING = 0.5  # m/s


def course(east: float, north: float) -> int | None:
    """Of a velocity."""
    return round(math.degrees(math.atan2(east, north))) % 360 if math.hypot(east, north) > _MOVING else None


def is_pending(aircraft: Aircraft, core: CoordinatorCore) -> bool:
    """Whether, as last heard, it flies on as if it had no restraint."""
    if aircraft.restraint is None or aircraft.state in DOWN or not (aircraft.flight or aircraft.state is State.PILOT):
        return False
    if aircraft.restraint == "land":
        return not core.is_coming_down(aircraft)
    return aircraft.state not in (State.RETURNING, State.HOLDING if aircraft.restraint == "hold" else None)


def vehicle_now(
    aircraft: Aircraft, core: CoordinatorCore, frame: Frame, now: float, position: Vec | None, *, watched: bool
) -> VehicleNow:
    """`position` is the last that is known. Nothing is `watched` while the coordinator is down."""
    report, ever_heard = aircraft.report, aircraft.received > -math.inf
    east, north, _ = report.velocity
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
        problems=tuple(preflight.problems(aircraft, core.site, now)),
        awaits_ready=aircraft.awaits_ready and aircraft.flight is None,
        turn=aircraft.turn if aircraft.awaits_ready else None,
        cleared=aircraft.is_cleared and not aircraft.may_be_aloft(now),
        waits=tuple(preflight.waits(aircraft, core, now)),
        pending=is_pending(aircraft, core),
        off_its_pad=report.state == "ground" and (aircraft.is_off_its_pad or aircraft.pad in core.site.stations.former),
        released=aircraft.released,
        vanished=watched and not (aircraft.released or _is_accounted_for(aircraft, now)),
    )


def _is_accounted_for(aircraft: Aircraft, now: float) -> bool:
    was_never_seen = aircraft.received == -math.inf and aircraft.flight is None
    return was_never_seen or aircraft.in_touch(now) or aircraft.may_be_aloft(now) or aircraft.is_being_serviced(now)
