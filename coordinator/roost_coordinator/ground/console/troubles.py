"""What is wrong at this moment, and what roost does about it, in plain words."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator

from roost_coordinator.ground.console.alerts import Trouble
from roost_coordinator.ground.console.reserve import near_its_reserve
from roost_coordinator.ground.console.status import Need
from roost_coordinator.ground.console.vehicles import is_pending
from roost_coordinator.ground.console.wording import PILOTED, about
from roost_coordinator.ground.operating import preflight
from roost_coordinator.ground.operating.crew_view import is_late
from roost_coordinator.ground.operating.gap_wording import of_gap
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.duty import Shift
from roost_coordinator.kernel.fleet.aircraft import SILENCE, Aircraft
from roost_coordinator.kernel.notices import Topic
from roost_coordinator.kernel.site import Site
from roost_mission.conditions import is_too_windy
from roost_mission.times import minutes, roughly

COORDINATOR_DOWN = Trouble(
    "coordinator",
    "",
    "alarm",
    "The coordinator is down, so this picture is stale",
    "Each aircraft flies its route to the end and lands. Commands are refused until the coordinator is back.",
)

_BOOTING = 15.0  # s for which an aircraft on the ground may be unfit, as after a pack swap
_BLIP = 3.0  # s
_FORECAST_HOLDS = 5.0  # s, before a gap that is foreseen is told
_COMMANDS = {"hold": "hold", "recall": "come home", "land": "land"}
_RESTRAINTS = {
    "hold": ("are on hold", "is on hold", "It waits while its charge allows, and then comes home."),
    "recall": ("are recalled", "is recalled", "It comes home."),
    "land": ("were told to land", "was told to land", "It comes down where it is."),
}


def troubles(core: CoordinatorCore, needs: Iterable[Need], under_way: Container[str], now: float) -> Iterator[Trouble]:
    yield from _of_site(core, now)
    for aircraft in core.fleet.values():
        if aircraft.restraint and is_pending(aircraft, core):
            yield _unobeyed(aircraft, now)
        elif aircraft.restraint:
            several, one, action = _RESTRAINTS[aircraft.restraint]
            yield about(aircraft.id, several, "info", one, f"{action} It does not launch until you resume.")
        if is_late(aircraft, core, now):
            yield _late_swap(aircraft, core, now)
        if trouble := _of_aircraft(aircraft, core.site, now):
            yield trouble
        if trouble := near_its_reserve(aircraft, core.site, now):
            yield trouble
    yield from _of_work(core, needs, under_way, now)
    yield from _foreseen(core, now)


def _unobeyed(aircraft: Aircraft, now: float) -> Trouble:
    text = f"has not got the command to {_COMMANDS[aircraft.restraint or 'hold']} yet"
    if aircraft.report.state == "pilot":
        action = "roost sends it nothing while a pilot has it."
    elif aircraft.in_touch(now):
        action = "roost sends it as soon as there is a safe way."
    else:
        action = "It is not heard, so it flies on by its last order. The command goes as soon as it is heard."
    return about(aircraft.id, "have not got their commands", "info", text, action)


def _of_site(core: CoordinatorCore, now: float) -> Iterator[Trouble]:
    if not core.may_launch:
        action = "Nothing launches. Flights go on, and hold, recall and land still work. Free some space on the disk."
        yield Trouble(
            "journal",
            "",
            "alarm",
            "The journal cannot be written: the disk may be full",
            action,
            alarm="disk_full",
            repeats=(Topic.JOURNAL_FULL, ""),
        )
    aloft = (each.report for each in core.fleet.values() if each.report.state != "ground" and each.is_heard(now))
    if wind := max((report.wind for report in aloft), default=0.0):
        text = f"The wind is {wind:g} m/s, over the limit of {core.site.mission.wind_limit:g} m/s"
        action = "Nothing launches until it drops. Aircraft may run late, and turn home early if they must."
        yield Trouble("wind", "", "warning", text, action, repeats=(Topic.WIND_FOUND, ""))
    elif (stated := core.site.mission.wind) and is_too_windy(core.site.mission):
        text = f"Gusts of {stated.gusts:g} m/s are over the limit of {core.site.mission.wind_limit:g} m/s"
        yield Trouble("wind", "", "warning", text, "Nothing launches until you give a weaker wind or a higher limit.")
    for name, (_, zone) in core.passers.near.items():
        text = f"The aircraft {name} passes near"
        where = "out of its way" if zone.above is None else f"out of its way, or below {zone.above:.0f} m,"
        action = f"Look for it. The fleet keeps {where} for {roughly(zone.ends - now)}. Clear sky brings all down."
        yield Trouble("aircraft pass near", name, "alarm", text, action, alarm="traffic", repeats=(Topic.PASSER, name))
    for name, track in core.site.tankers.items():
        if cause := track.trouble(now):
            action = "Nobody docks. Aircraft land to refill until it is back on its track."
            yield Trouble(
                "tankers are out of use",
                name,
                "warning",
                f"{name} is out of use: {cause}",
                action,
                repeats=(Topic.QUEUE_BROKEN_UP, name),
            )


def _of_aircraft(aircraft: Aircraft, site: Site, now: float) -> Trouble | None:
    report = aircraft.report
    is_under_way = aircraft.flight is not None and now >= aircraft.flight.route.begins
    if not aircraft.is_heard(now) and (is_under_way or report.state in ("air", "pilot")):
        return _silent(aircraft, now)
    if aircraft.is_being_serviced(now) and not (report.false_pack and aircraft.is_heard(now)):
        return None
    if report.state == "ground" or (report.state == "unknown" and not is_under_way):
        return _on_the_ground(aircraft, site, now) if aircraft.in_service else None
    if report.state == "unknown":
        action = "Its work goes to another. If its autopilot's failsafe does not bring it home, look for it."
        return _lost(about(aircraft.id, "have lost their autopilots", "alarm", "does not hear its autopilot", action))
    if report.position is None:
        action = "Its autopilot lands it where it is, and others keep clear. Send someone to fetch it."
        return _lost(about(aircraft.id, "have no GPS", "alarm", "has no GPS", action, _BLIP))
    if report.state == "pilot":
        action = (
            "roost sends it nothing, keeps others clear and gives its work to another. "
            "No change of mode ends that: take it back (handback) when the pilot agrees."
        )
        return about(aircraft.id, "are taken over", "warning", PILOTED, action)
    if report.escape:
        text = "has turned home by itself" + (f": {report.refusal}" if report.refusal else "")
        action = f"It lands in {roughly(report.escape.ends - now)}. Others keep clear, and its work goes to another."
        return about(aircraft.id, "have turned home", "warning", text, action)._replace(
            repeats=(Topic.TURNED_HOME, aircraft.id)
        )
    return None


def _silent(aircraft: Aircraft, now: float) -> Trouble:
    if aircraft.received == -math.inf:
        text, patience = "has not been heard since the coordinator restarted", SILENCE
    else:
        text, patience = f"has been silent for {roughly(now - aircraft.received)}", 0.0
    route = aircraft.report.escape or (aircraft.flight.route if aircraft.flight else None)
    if route and now < route.ends:
        action = (
            f"It should finish its route and land by itself in {roughly(route.ends - now)}. "
            "Its way is kept clear, and its work goes to another."
        )
        return about(aircraft.id, "are silent", "warning", text, action, patience)._replace(alarm="lost_link")
    action = "It should be down by now: look for it. Its pad is held until it is heard, or you release it."
    return _lost(about(aircraft.id, "are silent", "alarm", text, action, patience))


def _lost(trouble: Trouble) -> Trouble:
    return trouble._replace(alarm="lost_aircraft")


def _late_swap(aircraft: Aircraft, core: CoordinatorCore, now: float) -> Trouble:
    pad, overdue = aircraft.pad, now - (aircraft.swap_due or 0.0)
    text = f"The swap of {aircraft.id} is {minutes(overdue)} late"
    action = f"It stays on pad {core.site.stations.number(pad)} of {pad.station} until the crew says that it is ready."
    return Trouble("swaps are late", aircraft.id, "warning", text, action, aircraft.id, alarm="late_swap")


def _foreseen(core: CoordinatorCore, now: float) -> Iterator[Trouble]:
    """Of each post or subject, only its next gap. One that is open is told from where the aircraft are."""
    for gap in sorted((gap for gap in core.gaps if gap.opens > now), key=lambda gap: -gap.opens):
        until = (
            "No aircraft is in sight for it." if gap.closes is None else f"For about {roughly(gap.closes - gap.opens)}."
        )
        subject, action = f"{gap.task} {gap.part}", f"{until} Another aircraft, or a quicker swap, would help."
        text = of_gap(gap, now)
        foreseen = Trouble("gaps are foreseen", subject, "warning", text, action, None, _FORECAST_HOLDS, "gap_foreseen")
        yield foreseen._replace(due=round(float(gap.opens), 1))


def _on_the_ground(aircraft: Aircraft, site: Site, now: float) -> Trouble | None:
    report = aircraft.report
    if report.false_pack and aircraft.is_heard(now):
        text = f"has a pack that reads full, but by its voltage holds {aircraft.charge:.0%}"
        action = (
            "It stays down. Give it another pack." if aircraft.needs_another_pack else "Its flights are cut to fit."
        )
        return about(aircraft.id, "have false packs", "warning", text, action)._replace(
            repeats=(Topic.FALSE_PACK, aircraft.id)
        )
    # Too little charge is no trouble: it is what chargers are for.
    problems = [each for each in preflight.problems(aircraft, site, now) if not each.startswith(preflight.LOW_CHARGE)]
    if not problems:
        return None
    text, action = f"cannot launch: {'; '.join(problems)}", "It stays down, and its work goes to the others."
    return about(aircraft.id, "cannot launch", "warning", text, action, _BOOTING)


def _of_work(core: CoordinatorCore, needs: Iterable[Need], under_way: Container[str], now: float) -> Iterator[Trouble]:
    granted: dict[tuple[str, str], list[Shift]] = defaultdict(list)
    for aircraft in core.fleet.values():
        if (shift := aircraft.shift) and shift.ends + aircraft.report.late > now:
            granted[shift.duty.key[:2]].append(shift)
    for trouble, task, cover in needs:
        duty = task, cover.part
        if trouble.action:
            action = trouble.action
        elif task not in under_way:
            action = "No aircraft follows, since that task is not under way."
        elif cover.is_held:
            there = [shift.vehicle for shift in granted[duty] if shift.begins <= now]
            action = f"{there[0] if there else 'An aircraft'} {'is there' if cover.role == 'call' else 'follows'}."
        else:
            action = _remedy(core, granted[duty], now)
        may_be_a_blip = trouble.level == "alarm" and cover.role != "call"
        yield trouble._replace(action=action, patience=_BLIP if may_be_a_blip else 0.0)


def _remedy(core: CoordinatorCore, shifts: list[Shift], now: float) -> str:
    heard = [shift for shift in shifts if core.fleet[shift.vehicle].in_touch(now)]
    unheard = [shift.vehicle for shift in shifts if shift not in heard and shift.begins <= now]
    doubt = f"{unheard[0]} may still be there, but is not heard. " if unheard else ""
    if first := min(heard, key=lambda shift: shift.begins, default=None):
        wait = first.begins + core.fleet[first.vehicle].report.late - now
        return f"{doubt}{first.vehicle} is on its way" + (f", and is there in {roughly(wait)}." if wait >= 1 else ".")
    if all(aircraft.restraint for aircraft in core.fleet.values()):
        return f"{doubt}Nothing launches until you resume."
    if not (ready := core.site.stations.ready):
        return f"{doubt}No aircraft can launch now. One goes as soon as it can."
    if (wait := min(ready.values()) - now) >= 1:
        return f"{doubt}No aircraft is free. The next is ready in {roughly(wait)}."
    return f"{doubt}An aircraft goes as soon as one is free and has a safe route."
