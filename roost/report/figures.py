"""The tables of tasks, of finds and of aircraft."""

from collections.abc import Iterator
from math import isnan
from xml.etree.ElementTree import Element

from roost.report.blocks import Badge, section, table
from roost.report.findings import Findings
from roost_mission.judging.judge import Figures, cancelled_at
from roost_mission.model import CarriedOver, Task
from roost_mission.presentation import counted, listed, presented
from roost_mission.times import lasting
from roost_protocol.flight.frame import Frame

_STATES = {"ground": "on the ground", "air": "in the air", "docked": "at the tanker", "lost": "lost"}


def add_tasks(page: Element, findings: Findings) -> None:
    mission, report = findings.record.mission, findings.report
    rows: list[tuple[str, str, str, Badge]] = []
    for task in mission.all_tasks:
        if figures := report.tasks.get(task.id):
            result = " ".join([*presented(task).result(figures, findings.clock), *_caveats(findings, task)])
            asked = f"{presented(task).asked()}, {task.altitude:g}\N{NO-BREAK SPACE}m\N{NO-BREAK SPACE}up"
            rows.append((task.id, asked, result, _outcome(findings, figures)))
    for name, tanker in report.tankers.items():
        result = counted(tanker.dockings, "fill") + (
            f", in turn to {listed(tanker.order, 10)}." if tanker.order else "."
        )
        rows.append((name, "Refuel aircraft in the air", result, Badge("plain", "Tanker")))
    if rows:
        table(section(page, "Tasks"), {"Task": "name", "Asked": "", "Result": "", "Outcome": ""}, rows)
    for task in mission.all_tasks:
        for each in presented(task).tables(report.tasks[task.id]) if task.id in report.tasks else ():
            table(section(page, each.title, each.lead), dict(each.columns), each.rows)


def add_finds(page: Element, findings: Findings) -> None:
    record = findings.record
    frame, rows = Frame(*record.mission.origin), []
    for find, mark in record.finds:
        place = "{:.6f}, {:.6f}".format(*frame.to_global(*mark.points[0]))
        when, task = findings.clock.at(find.at), find.task
        if isinstance(find, CarriedOver):
            when, task = _earlier(find.find.time), find.find.task or task
        rows.append((f"find {mark.number}", when, task, place, mark.note or ""))
    if rows:
        time = findings.clock.heading
        columns = {"Find": "name", time: "time", "Search": "", "Place": "time", "Note": "wide"}
        table(section(page, "Finds"), columns, rows)


def _earlier(utc: str) -> str:
    return f"earlier, {utc[:10]} {utc[11:16]} UTC" if utc else "earlier"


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


def _caveats(findings: Findings, task: Task) -> Iterator[str]:
    mission, ended = findings.record.mission, findings.record.ended
    if photos := findings.report.photos.get(task.id):
        yield f"{counted(photos.taken, 'photo')} taken, and {photos.missed or 'none'} missed."
    doubtful = sum(int((each.gap & findings.anyone_unheard).sum()) for each in findings.covers if each.task == task.id)
    if doubtful:
        yield f"An aircraft was unheard during {lasting(doubtful)} of the gap, and may have been there."
    if unreached := sum(
        not each.held.any() for each in findings.covers if (each.task, each.cover.role) == (task.id, "post")
    ):
        yield f"{counted(unreached, 'post')} never {'heard to be ' * findings.from_telemetry}reached."
    if (cancelled := cancelled_at(mission, task)) <= ended:
        yield f"Cancelled at {findings.clock.at(cancelled)}."
    elif task.is_constant and ended + 1 < (mission.duration or 0.0) < float("inf"):
        yield "The mission was stopped before its end."


def _outcome(findings: Findings, figures: Figures) -> Badge:
    if figures.stopped_at is not None:
        return Badge("warn", "Stopped")
    if figures.served:
        return Badge("good", "Served")
    return Badge("warn", "Not shown") if findings.anyone_unheard.any() else Badge("bad", "Fell short")
