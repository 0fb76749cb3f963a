"""Makes a `Record` of the folder of a simulated run (`--out`) or of a real flight (`--state`)."""

import dataclasses
import sqlite3
from datetime import UTC, datetime
from itertools import islice, pairwise
from operator import attrgetter, itemgetter
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from roost.records import snapshot
from roost.records.record import Record
from roost.records.refusals import as_taken, refusals_in
from roost.records.results import read_report, read_truth
from roost.records.subjects import track_of
from roost.records.telemetry import judged
from roost.records.tracks import BATCH, Sorter
from roost_coordinator.ground.console.spans import Chronicle
from roost_coordinator.ground.storage import capture_log, journal_format
from roost_coordinator.ground.storage.journal_format import FILE
from roost_coordinator.kernel.notices import Notice, Topic
from roost_mission.changes import without_refused
from roost_mission.model import Event, Mission
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.route import Route
from roost_sim.summary import RunSummary
from roost_sim.world.subjects import Subjects


def read(folder: Path) -> Record:
    """The folder is left as it is. Of a flight that is still going, this gives what has been written so far."""
    path = _journal_in(folder)
    with snapshot.opened(path) as db:
        versions, commands = journal_format.missions(db), journal_format.commands(db)
        if not versions:
            raise InputError(f"{path}: it is damaged: it holds no mission")
        mission, report, started = versions[-1][1], None, None
        if anchor := journal_format.fact(db, "anchor"):
            started, rows = _start(db, anchor), _telemetry(db)
            mission = mission.started_at(started.timestamp())
            ended = max(journal_format.fact(db, "t") or 0.0, commands[-1].at if commands else 0.0)
        elif journal_format.fact(db, "t") is None and not (folder / "report.json").exists():
            raise InputError(f"{path}: its mission was never started, so there is nothing to show")
        else:
            report = _report_of(mission, folder / "report.json") if has_report(folder) else None
            rows, ended = read_truth(folder / "truth.csv", Frame(*mission.origin), report.ended if report else None)
        notices = journal_format.notices(db)
        refusals = refusals_in(notices)
        asked = commanded(mission, commands)
        taken = as_taken(asked, refusals)
        turned_away = {task.id for task in asked.all_tasks} - {task.id for task in taken.all_tasks}
        # With the commands last, intruders keep the numbers that they have in truth.csv.
        subjects = Subjects(without_refused(replace(mission, events=mission.events + commands)))
        chronicle = Chronicle(subjects.tankers)
        for sample in journal_format.samples(db):
            chronicle.add(sample)
        if report:  # a run may end before an aircraft is due to join
            taken = replace(taken, vehicles=tuple(each for each in taken.vehicles if each.id in report.vehicles))
        names, past = [vehicle.id for vehicle in taken.vehicles], chronicle.spans(now=ended)
        record = Record(
            mission=taken,
            started=started,
            ended=ended,
            report=report,
            vehicles={name: rows.take(name) for name in names},
            subjects={
                each.id: track_of(each, rows.take(each.id), ended)
                for each in subjects.all
                if each.id not in turned_away
            },
            spans={name: past.get(name, ()) for name in names},
            routes=routes_flown(db, names),
            notices=sorted([*notices, *_changes(versions)], key=itemgetter(0)),
            kinds=dict(subjects.roles),
            earlier=tuple(
                (until, as_taken(commanded(old, commands), refusals)) for (_, old), (until, _) in pairwise(versions)
            ),
            progress={
                name.removeprefix("task "): each
                for name, each in db.execute("SELECT * FROM progress")
                if name.startswith("task ")
            },
            refusals=tuple(refusals),
            alarms=tuple(journal_format.alarms(db)),
            captures=tuple(capture_log.read(db)),
        )
    return record if started or report else dataclasses.replace(record, report=_report_so_far(record))


def has_report(folder: Path) -> bool:
    """It is empty until the run ends."""
    path = folder / "report.json"
    return path.is_file() and path.stat().st_size > 0


def _report_so_far(record: Record) -> RunSummary:
    """Of a simulation that goes on or was killed. Its faults are not known, so nothing is excused."""
    return replace(judged(record), stopped=True)


def _journal_in(folder: Path) -> Path:
    wanted = "give the `--out` of `roost run` or `roost rehearse`, or the `--state` of `roost coordinator`"
    try:
        if not folder.is_dir():
            raise InputError(f"{folder}: {'it is not a folder' if folder.exists() else 'no such folder'}; {wanted}")
        if not (folder / FILE).exists():
            raise InputError(f"{folder}: it has no {FILE}; {wanted}")
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return folder / FILE


def _start(db: sqlite3.Connection, anchor: dict[str, float]) -> datetime:
    """The anchor is set anew after a reboot, when the wall clock may be wrong, so the first one is preferred."""
    return datetime.fromtimestamp(journal_format.fact(db, "started") or anchor["wall"] - anchor["t"], UTC)


def _report_of(mission: Mission, path: Path) -> RunSummary:
    report = read_report(path)
    stated = [vehicle.id for vehicle in mission.vehicles]
    if (report.mission, list(report.vehicles)[: len(stated)]) != (mission.name, stated):
        raise InputError(f"{path}: it is of another mission than the {FILE} beside it")
    return report


def _telemetry(db: sqlite3.Connection) -> Sorter:
    """An agent that has lost its autopilot still reports. That is no landing, and its charge is only a guess."""
    sorter = Sorter()
    rows = db.execute(
        "SELECT vehicle, max(t, 0), east, north, up, charge, state IN ('air', 'pilot') FROM telemetry"
        " WHERE state != 'unknown'"
    )
    while batch := list(islice(rows, BATCH)):
        names, *columns = zip(*batch, strict=True)
        sorter.add(np.array([[sorter.numbers[name] for name in names], *columns], dtype=float).T)
    return sorter


def commanded(mission: Mission, commands: tuple[Event, ...]) -> Mission:
    return replace(mission, events=tuple(sorted(mission.events + commands, key=attrgetter("at"))))


def routes_flown(db: sqlite3.Connection, names: list[str]) -> dict[str, list[tuple[float, Route]]]:
    routes: dict[str, list[tuple[float, Route]]] = {name: [] for name in names}
    for name, taken, route in sorted(journal_format.taken_routes(db), key=itemgetter(1)):
        routes.setdefault(name, []).append((taken, route))
    return routes


def _changes(versions: list[tuple[float, Mission]]) -> list[tuple[float, Notice]]:
    changes = []
    for (_, old), (t, new) in pairwise(versions):
        parts = ", ".join(part for part in new.__struct_fields__ if getattr(old, part) != getattr(new, part))
        changes += [(t, Topic.MISSION_CHANGED.notice(parts=parts))] if t > 0 and parts else []
    return changes
