"""The tables of tasks, of finds and of aircraft."""

from collections.abc import Iterator
from math import isnan
from xml.etree.ElementTree import Element

from roost.plots.times import lasting
from roost.report.blocks import Badge, section, table
from roost.report.findings import Findings
from roost.report.wording import counted, listed
from roost_mission.model import Escort, Perimeter, Search, Task, Visit
from roost_mission.service import COVERED
from roost_protocol.frame import Frame
from roost_sim.report import EscortFigures, PerimeterFigures, SearchFigures, TaskFigures, VisitFigures
from roost_sim.watches.base import cancelled_at

_STATES = {"ground": "on the ground", "air": "in the air", "docked": "at the tanker", "lost": "lost"}


def add_tasks(page: Element, findings: Findings) -> None:
    mission, report = findings.record.mission, findings.report
    rows: list[tuple[str, str, str, Badge]] = []
    for task in mission.all_tasks:
        if figures := report.tasks.get(task.id):
            result = " ".join([*_result(findings, figures), *_caveats(findings, task)])
            rows.append((task.id, _asked(task), result, _outcome(findings, figures)))
    for name, tanker in report.tankers.items():
        result = counted(tanker.dockings, "fill") + (
            f", in turn to {listed(tanker.order, 10)}." if tanker.order else "."
        )
        rows.append((name, "Refuel aircraft in the air", result, Badge("plain", "Tanker")))
    if rows:
        table(section(page, "Tasks"), {"Task": "name", "Asked": "", "Result": "", "Outcome": ""}, rows)


def add_finds(page: Element, findings: Findings) -> None:
    record = findings.record
    frame, rows = Frame(*record.mission.origin), []
    for number, find in enumerate(record.finds, 1):
        place = "{:.6f}, {:.6f}".format(*frame.to_global(*find.point))
        rows.append((f"find {number}", findings.clock.at(find.at), find.task, place, find.note or ""))
    if rows:
        time = "UTC" if findings.clock.started else "Time"
        columns = {"Find": "name", time: "time", "Search": "", "Place": "time", "Note": "wide"}
        table(section(page, "Finds"), columns, rows)


def add_aircraft(page: Element, findings: Findings) -> None:
    rows = []
    for vehicle in findings.record.mission.vehicles:
        figures, unheard = findings.report.vehicles[vehicle.id], findings.unheard[vehicle.id]
        cells = {
            "Aircraft": vehicle.id,
            "Flights": str(figures.flights),
            "In the air": lasting(figures.flight_time),
            "Distance": f"{figures.distance / 1000:,.1f} km",
            "Lowest charge": f"{figures.lowest_charge:.1%}" if figures.flights else "not flown",
            "Reserve": f"{vehicle.airframe.reserve:.0%}",
        }
        if findings.report.tankers:
            cells["Fills"] = str(figures.dockings)
        if findings.from_telemetry:
            cells["Unheard"] = lasting(sum(ends - begins for begins, ends in unheard))
        charge = "" if isnan(figures.charge) or figures.state == "lost" else f", {figures.charge:.0%}"
        heard = len(findings.record.vehicles[vehicle.id].t) or not findings.from_telemetry
        last = "Last heard" if findings.from_telemetry else "At the end"
        rows.append(cells | {last: _STATES[figures.state] + charge if heard else "never"})
    if rows:
        columns = dict.fromkeys(rows[0], "number") | {"Aircraft": "name"}
        table(section(page, "Aircraft"), columns, (list(row.values()) for row in rows))


def _asked(task: Task) -> str:
    height = f"{task.altitude:g}\N{NO-BREAK SPACE}m\N{NO-BREAK SPACE}up"
    match task:
        case Perimeter():
            return f"Hold {counted(len(task.posts), 'post')}, {height}"
        case Escort():
            return f"Escort a customer, {height}"
        case Visit():
            every = f", every {lasting(task.every)}" if task.every else ""
            dwell = f" for {lasting(task.dwell)} each" if task.dwell else ""
            return f"Visit {counted(len(task.sites), 'site')}{dwell}{every}, {height}"
        case Search():
            return f"Search {COVERED:.0%} of an area or more, {height}"


def _result(findings: Findings, figures: TaskFigures) -> Iterator[str]:
    match figures:
        case PerimeterFigures():
            yield f"Gaps of {lasting(figures.gap)} in all." if figures.gap else "No gap."
            if figures.gap_for_intruders:
                yield f"Of that, {lasting(figures.gap_for_intruders)} is allowed for following intruders."
            if figures.unfollowed:
                yield f"Intruders went unfollowed for {lasting(figures.unfollowed)}."
            yield f"{counted(figures.reliefs, 'relief')}."
        case EscortFigures():
            yield f"Unescorted for {lasting(figures.gap)}." if figures.gap else "No gap."
            yield f"{counted(figures.handovers, 'hand-over')}."
        case VisitFigures():
            finished = "" if figures.finished is None else f", the last at {findings.clock.at(figures.finished)}"
            yield f"{figures.visited} of {figures.sites} visited{finished}."
            if figures.rounds is not None:
                yield f"{counted(figures.rounds, 'whole round')}."
        case SearchFigures():
            yield from _search_result(figures)


def _search_result(figures: SearchFigures) -> Iterator[str]:
    earlier = f", with {_share(figures.earlier)} searched before this mission" if figures.earlier else ""
    yield f"{_share(figures.coverage)} covered{earlier}."
    if figures.finds:
        yield f"{counted(len(figures.finds), 'find')}."
    if figures.looks:
        yield f"{len(figures.looks) - figures.looks.count(None)} of {counted(len(figures.looks), 'look')} done."
    if figures.again:
        yield f"Searched again: {listed([_share(share) for share in figures.again])} of what was asked."


def _share(share: float) -> str:
    """Rounded down, lest 98.96% read as enough."""
    return f"{int(share * 1000 + 1e-6) / 10:g}%"


def _caveats(findings: Findings, task: Task) -> Iterator[str]:
    mission, ended = findings.record.mission, findings.record.ended
    doubtful = sum(int((each.gap & findings.anyone_unheard).sum()) for each in findings.covers if each.task == task.id)
    if doubtful:
        yield f"An aircraft was unheard during {lasting(doubtful)} of the gap, and may have been there."
    if isinstance(task, Perimeter):
        unreached = sum(not each.held.any() for each in findings.covers if each.task == task.id)
        if unreached:
            yield f"{counted(unreached, 'post')} never {'heard to be ' * findings.from_telemetry}reached."
    if (cancelled := cancelled_at(mission, task)) <= ended:
        yield f"Cancelled at {findings.clock.at(cancelled)}."
    elif isinstance(task, Perimeter) and ended + 1 < (mission.duration or 0.0) < float("inf"):
        yield "The mission was stopped before its end."


def _outcome(findings: Findings, figures: TaskFigures) -> Badge:
    if isinstance(figures, SearchFigures | VisitFigures) and figures.stopped:
        return Badge("warn", "Stopped")
    if figures.served:
        return Badge("good", "Served")
    return Badge("warn", "Not shown") if findings.anyone_unheard.any() else Badge("bad", "Fell short")
