"""Who lands, who waits for hands, and who launches, pad by pad."""

import math
from collections.abc import Iterable

from roost_coordinator.ground.operating import preflight
from roost_coordinator.ground.operating.operations import Crew, Movement, Phase, Swap
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_protocol.flight.vectors import across

_LATE = 60.0  # s past the time at which a swap was due
_RESTRAINED: dict[str | None, str] = {"hold": "On hold", "recall": "Recalled", "land": "Told to land"}


def is_late(aircraft: Aircraft, core: CoordinatorCore, now: float) -> bool:
    """Nobody is late for an aircraft that is not wanted."""
    if aircraft.swap_due is None or now < max(0.0, aircraft.swap_due) + _LATE:
        return False
    return aircraft.awaits_ready and aircraft.in_service and not (aircraft.restraint or core.finished)


def crew_of(core: CoordinatorCore, phase: Phase, now: float) -> Crew:
    landing, waiting, launching, parked = [], [], [], []
    for aircraft in core.fleet.values():
        plan = aircraft.plan
        if _is_up(aircraft, now):
            landing.append(_landing(aircraft, core, now))
        elif plan and plan.order.route and aircraft.landed < plan.route.begins and now < plan.route.ends:
            launching.append(_standing(aircraft, core, now, plan.route.begins))
        elif aircraft.awaits_ready and aircraft.in_service:
            waiting.append(_swap(aircraft, core, now))
        elif _is_manual(aircraft, core) and aircraft.available and not core.finished:
            launching.append(_standing(aircraft, core, now, None))  # it may get an order at any moment
        else:
            parked.append(_standing(aircraft, core, now, None))
    return Crew(
        mission=core.site.mission.name,
        phase=phase,
        stations=tuple(core.site.stations.by_id),
        landing=_soonest_first(landing),
        waiting=tuple(sorted(waiting, key=lambda swap: math.inf if swap.due_in is None else swap.due_in)),
        launching=_soonest_first(launching),
        parked=tuple(parked),
        sky=_closed_sky(core),
    )


def _soonest_first(movements: Iterable[Movement]) -> tuple[Movement, ...]:
    return tuple(sorted(movements, key=lambda each: math.inf if each.seconds is None else each.seconds))


def _is_manual(aircraft: Aircraft, core: CoordinatorCore) -> bool:
    return core.site.stations.by_id[aircraft.pad.station].service == "manual"


def _is_up(aircraft: Aircraft, now: float) -> bool:
    """As last heard, or as ordered since."""
    report, plan = aircraft.report, aircraft.plan
    if report.state in ("air", "pilot"):
        return True
    is_seen_down = report.state == "ground" and (
        aircraft.is_heard(now) or (plan and aircraft.landed > plan.route.begins)
    )
    return bool(plan and plan.order.route and plan.route.begins <= now and not is_seen_down)


def _closed_sky(core: CoordinatorCore) -> str | None:
    if core.operator.clearing is None:
        return None
    lid = core.site.lid
    return (
        "The sky is closed: all fly home, and nothing launches."
        if lid is None
        else f"The sky is closed above {lid:g} m."
    )


def _swap(aircraft: Aircraft, core: CoordinatorCore, now: float) -> Swap:
    heard, pad, due = aircraft.is_heard(now), aircraft.pad, aircraft.swap_due
    return Swap(
        vehicle=aircraft.id,
        station=pad.station,
        pad=core.site.stations.number(pad),
        due_in=None if due is None or now < 0 else round(due - now, 1),
        late=is_late(aircraft, core, now),
        heard=heard,
        charge=aircraft.report.charge if heard else None,
        problems=(tuple(preflight.problems(aircraft, core.site, now)) or aircraft.report.findings) if heard else (),
        turn=aircraft.turn,
        reason=_RESTRAINED.get(aircraft.restraint, ""),
        activity=aircraft.state,
    )


def _landing(aircraft: Aircraft, core: CoordinatorCore, now: float) -> Movement:
    report, is_heard = aircraft.report, aircraft.is_heard(now)
    plan = aircraft.plan if is_heard else aircraft.flight or aircraft.plan  # its latest order may not have reached it
    pad, lands, reason = (plan or aircraft).pad, None, ""
    if report.state == "pilot" or plan is None:
        reason = "A pilot has it, so it may land anywhere"
    else:
        route = report.escape or plan.route.delayed(report.late)
        lands = route.ends
        if aircraft.restraint == "land" and not (is_heard or core.is_coming_down(aircraft)):
            reason = "It may not have got the command to land, so it may come here"
        elif aircraft.restraint == "land" or across(route.destination, pad.at) > aircraft.spec.airframe.on_pad:
            reason = "It lands away from its pad"
        elif report.state == "air" and report.position is None:
            reason = "It has no position, so it may land anywhere"
        elif now > lands and not aircraft.is_heard(now):
            reason = "It should be down by now"
    return Movement(
        aircraft.id,
        pad.station,
        core.site.stations.number(pad),
        _from_now(lands, now),
        aircraft.is_heard(now),
        reason,
        False,
        aircraft.state,
    )


def _standing(aircraft: Aircraft, core: CoordinatorCore, now: float, launches: float | None) -> Movement:
    pad, is_manual = aircraft.pad, _is_manual(aircraft, core)
    reason = "" if launches is not None else _why_it_stands(aircraft, core)
    is_cleared = is_manual and aircraft.is_cleared and not aircraft.may_be_aloft(now)
    number, seconds = core.site.stations.number(pad), _from_now(launches, now)
    return Movement(
        aircraft.id, pad.station, number, seconds, aircraft.is_heard(now), reason, is_cleared, aircraft.state
    )


def _why_it_stands(aircraft: Aircraft, core: CoordinatorCore) -> str:
    if not aircraft.in_service:
        return "Out of service"
    if core.finished:
        return "The work is over"
    if aircraft.restraint:
        return f"{_RESTRAINED[aircraft.restraint]}. It may launch once the operator resumes"
    if aircraft.doubled:
        return "Two agents use its key"
    if aircraft.needs_another_pack:
        return "It needs another pack"
    return "" if _is_manual(aircraft, core) else "Its station launches it by itself"


def _from_now(t: float | None, now: float) -> float | None:
    return None if t is None else round(max(0.0, float(t) - now), 1)
