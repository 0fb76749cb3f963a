"""Who lands, who waits for hands, and who launches, pad by pad."""

import math
from collections.abc import Iterator

from roost_coordinator.airspace.ledger import Pad
from roost_coordinator.core import CoordinatorCore
from roost_coordinator.fleet import Aircraft
from roost_coordinator.operating import preflight
from roost_coordinator.operating.operations import Crew, Movement, Phase, Swap

_LATE = 60.0  # s past the time at which a swap was due


def is_late(aircraft: Aircraft, core: CoordinatorCore, now: float) -> bool:
    """Nobody is late for an aircraft that is not wanted."""
    if aircraft.swap_due is None or now < max(0.0, aircraft.swap_due) + _LATE:
        return False
    return aircraft.awaits_ready and aircraft.in_service and not (aircraft.restraint or core.finished)


def pad_number(pad: Pad, core: CoordinatorCore) -> int:
    return core.site.stations.pads[pad.station].index(pad) + 1


def crew_of(core: CoordinatorCore, phase: Phase, now: float) -> Crew:
    def soonest_first(movements: Iterator[Movement]) -> tuple[Movement, ...]:
        return tuple(sorted(movements, key=lambda each: math.inf if each.seconds is None else each.seconds))

    down = (each for each in core.fleet.values() if each.in_service and each.flight is None)
    waiting = (_swap(each, core, now) for each in down if each.awaits_ready)
    return Crew(
        mission=core.site.mission.name,
        phase=phase,
        stations=tuple(core.site.stations.by_id),
        landing=soonest_first(_landings(core, now)),
        waiting=tuple(sorted(waiting, key=lambda swap: math.inf if swap.due_in is None else swap.due_in)),
        launching=soonest_first(_launches(core, now)),
    )


def _swap(aircraft: Aircraft, core: CoordinatorCore, now: float) -> Swap:
    heard, pad, due = aircraft.is_heard(now), aircraft.pad, aircraft.swap_due
    return Swap(
        vehicle=aircraft.id,
        station=pad.station,
        pad=pad_number(pad, core),
        due_in=None if due is None or now < 0 else round(due - now, 1),
        late=is_late(aircraft, core, now),
        heard=heard,
        charge=aircraft.report.charge if heard else None,
        problems=(tuple(preflight.problems(aircraft, core.site, now)) or aircraft.report.findings) if heard else (),
    )


def _landings(core: CoordinatorCore, now: float) -> Iterator[Movement]:
    for aircraft in core.fleet.values():
        report, plan = aircraft.report, aircraft.plan
        if plan and report.state == "air" and aircraft.restraint != "land":
            lands = report.escape.ends if report.escape else plan.route.ends + report.late
            if aircraft.is_heard(now) or now < lands:
                yield _movement(aircraft, plan.pad, lands, core, now)


def _launches(core: CoordinatorCore, now: float) -> Iterator[Movement]:
    """Where people work, one that is cleared is listed before it has an order, since it may get one at any moment."""
    for aircraft in core.fleet.values():
        if aircraft.report.state in ("air", "pilot") or aircraft.awaits_ready:
            continue
        is_manual = core.site.stations.by_id[aircraft.pad.station].service == "manual"
        if (plan := aircraft.plan) and plan.order.route and now < plan.route.ends:
            if aircraft.report.state == "ground" and aircraft.landed < plan.route.begins:
                yield _movement(aircraft, aircraft.pad, plan.route.begins, core, now)
        elif is_manual and aircraft.available and not core.finished:
            yield _movement(aircraft, aircraft.pad, None, core, now)


def _movement(aircraft: Aircraft, pad: Pad, at: float | None, core: CoordinatorCore, now: float) -> Movement:
    seconds = None if at is None else round(max(0.0, float(at) - now), 1)
    return Movement(aircraft.id, pad.station, pad_number(pad, core), seconds, aircraft.is_heard(now))
