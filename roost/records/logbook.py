"""The flights, gaps, alarms and commands of a run or a flight, in UTC."""

import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby, islice
from operator import attrgetter
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from roost.records import snapshot
from roost.records.airtime import airtimes
from roost.records.history import histories, owed_vigils
from roost.records.read import commanded, has_report, read, routes_flown
from roost.records.record import Record, simulated_start
from roost.records.refusals import as_taken, refusals_in, refused
from roost.records.tracks import BATCH, Sorter, first_and_last_charge
from roost_coordinator.ground.console.spans import Chronicle
from roost_coordinator.ground.storage import journal_format
from roost_coordinator.ground.storage.alarm_record import Alarm, Signature
from roost_coordinator.kernel.fleet.states import DOWN
from roost_mission.model import Event, Mission, SiteEvent
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.runs import runs

Kind = Literal["command", "flight", "gap", "alarm", "outage"]

_THE_FILE = "mission file"  # no token's name has a space
_UNLOGGED = ("position",)


class Entry(Struct, frozen=True):
    time: datetime
    until: datetime | None  # None for a command, and for what is not over
    seconds: float | None
    t: float  # since the start, and 0 before it
    kind: Kind
    subject: str
    by: str | None  # the token that gave a command
    text: str


class Logbook(Struct, frozen=True):
    mission: str
    simulated: bool
    entries: tuple[Entry, ...]
    started: datetime | None = None


def logbook(folder: Path) -> Logbook:
    """A simulation that is over is told from its truth, and all else from telemetry."""
    path = folder / journal_format.FILE
    record = None if path.is_file() and not has_report(folder) else read(folder)
    with snapshot.opened(path) as db:
        if not (versions := journal_format.missions(db)):
            raise InputError(f"{path}: it is damaged: it holds no mission")
        mission, commands = versions[-1][1], journal_format.commands(db)
        mission = mission.started_at(wall) if (wall := journal_format.fact(db, "started")) else mission
        refusals = refusals_in(journal_format.notices(db))
        record = record or _from_telemetry(db, as_taken(commanded(mission, commands), refusals))
        signatures, alarms = journal_format.signatures(db), journal_format.alarms(db)
        started, starter = journal_format.fact(db, "started"), journal_format.fact(db, "started_by")
        outages = journal_format.fact(db, "outages") or []
        is_simulated = started is None and journal_format.fact(db, "t") is not None
    clerk = _Clerk(mission, None if started is None else datetime.fromtimestamp(started, UTC), is_simulated)
    reasons = refused([*commands, *mission.events], refusals)
    entries = [clerk.of_event(event, signatures[n], reasons.get(n)) for n, event in enumerate(commands)]
    if started is not None:
        entries.append(clerk.command(Signature(starter, 0.0, clerk.time_at(0.0)), "", "start"))
    if started is not None or is_simulated:
        for n, event in enumerate(mission.events, len(commands)):
            if event.at <= record.ended and event.type not in _UNLOGGED:
                signature = Signature(_THE_FILE, event.at, clerk.time_at(event.at))
                entries.append(clerk.of_event(event, signature, reasons.get(n)))
        entries += (clerk.period(down, up, "outage", "", "the coordinator was down") for down, up in outages)
        entries += (*clerk.flights(record), *clerk.gaps(record))
    entries += (entry for alarm in alarms for entry in clerk.of_alarm(alarm))
    return Logbook(
        mission.name,
        is_simulated,
        tuple(sorted(entries, key=attrgetter("t", "time"))),
        clerk.time_at(0.0) if started or is_simulated else None,
    )


def _from_telemetry(db: sqlite3.Connection, mission: Mission) -> Record:
    """With only what a log needs, so that it also serves before the start and in a simulation that goes on."""
    sorter, chronicle, samples = Sorter(), Chronicle(), journal_format.samples(db)
    while batch := list(islice(samples, BATCH)):
        for sample in batch:
            chronicle.add(sample)
        known = (sample for sample in batch if sample.state != "unknown")
        rows = [(sorter.numbers[s.vehicle], s.t, s.east, s.north, s.up, s.charge, s.state != "ground") for s in known]
        sorter.add(np.array(rows, dtype=float).reshape(-1, 7))
    tracks = {vehicle.id: sorter.take(vehicle.id) for vehicle in mission.vehicles}
    ended = max(0.0, (journal_format.fact(db, "t") or 0.0) - 2.0)  # the last reports are older than the last write
    routes = routes_flown(db, list(tracks))
    return Record(mission, None, ended, None, tracks, {}, chronicle.spans(), routes, [])


class _Clerk:
    def __init__(self, mission: Mission, started: datetime | None, is_simulated: bool) -> None:
        self._frame, self._start, self._is_simulated = (
            Frame(*mission.origin),
            started or simulated_start(mission),
            is_simulated,
        )

    def time_at(self, t: float) -> datetime:
        return self._start + timedelta(seconds=t)

    def command(self, signature: Signature, subject: str, text: str) -> Entry:
        time = self.time_at(signature.t) if self._is_simulated else signature.time  # its clock is not the wall's
        return Entry(time, None, None, round(signature.t, 1), "command", subject, signature.by, text)

    def of_event(self, event: Event, signature: Signature, refusal: str | None) -> Entry:
        fields = msgspec.to_builtins(event)
        kind, _ = fields.pop("type"), fields.pop("at")
        if isinstance(task := fields.get("task"), dict):
            fields = {"task": task.pop("id"), **task}
        if isinstance(event, SiteEvent):
            vehicles = ", ".join(each["id"] for each in fields.get("vehicles", ()))
            fields = {"vehicle": vehicles, "station": event.placed.id, "at": event.placed.at}
        named = [fields.pop(key, None) for key in ("vehicle", "station", "task")]
        details = [
            f"{key} {self._value(value)}"
            for key, value in fields.items()
            if value is not None and value is not False and value != ()
        ]
        text = f"{kind}: {'; '.join(details)}" if details else kind
        return self.command(
            signature, " ".join(filter(None, named)), f"refused ({refusal}): {text}" if refusal else text
        )

    def of_alarm(self, alarm: Alarm) -> Iterator[Entry]:
        text = f"{alarm.id}, {alarm.kind}: {alarm.text}"
        if alarm.lat is not None and alarm.kind in ("lost_link", "lost_aircraft"):
            text += f"; last heard at {alarm.lat:.6f}, {alarm.lon:.6f}"
        entry = self.period(alarm.t, alarm.ended, "alarm", alarm.subject, text)
        yield entry if self._is_simulated or alarm.t else replace(entry, time=alarm.time, until=None, seconds=None)
        if alarm.acknowledged:
            yield self.command(alarm.acknowledged, alarm.subject, f"acknowledge: alarm {alarm.id}, {alarm.kind}")

    def flights(self, record: Record) -> Iterator[Entry]:
        for name, track in record.vehicles.items():
            for each in airtimes(record, name):
                parts = [f"flight {each.number}" + (f" for {', '.join(each.tasks)}" if each.tasks else "")]
                if charges := first_and_last_charge(track, each.first, each.end):
                    parts.append("charge {:.0%} to {:.0%}".format(*charges))
                if states := [span.activity.words for span in each.spans if span.activity not in DOWN]:
                    parts.append(", then ".join(words for words, _ in groupby(states)))
                if doubt := each.doubt(f"{self.time_at(each.heard):%H:%M:%S}"):
                    parts.append(doubt)
                yield self.period(each.begins, each.ends, "flight", name, "; ".join(parts))

    def gaps(self, record: Record) -> Iterator[Entry]:
        text = "no aircraft was there" if record.report else "no aircraft was heard to be there"
        for cover in (
            each for each in owed_vigils(histories(record).values()) if self._is_simulated or not each.cover.is_live
        ):
            for first, end in runs(cover.gap):
                is_over = end < len(cover.gap) or record.report is not None
                yield self.period(float(first), float(end) if is_over else None, "gap", cover.name, cover.lapse or text)

    def period(self, begins: float, ends: float | None, kind: Kind, subject: str, text: str) -> Entry:
        until, seconds = (None, None) if ends is None else (self.time_at(ends), round(ends - begins, 1))
        return Entry(self.time_at(begins), until, seconds, round(begins, 1), kind, subject, None, text)

    def _value(self, value: object) -> str:
        match value:
            case float():
                return f"{value:g}"
            case [float() | int() as east, float() | int() as north]:
                return "{:.6f}, {:.6f}".format(*self._frame.to_global(east, north))
            case [[float() | int(), _] as first, *others]:
                return f"of {1 + len(others)} points from {self._value(first)}"
            case dict():
                return ", ".join(f"{key} {self._value(each)}" for key, each in value.items())
        return str(value)
