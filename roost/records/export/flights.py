"""Cuts a record's tracks into flights, in latitude and longitude."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost.records.record import Record, Track
from roost_coordinator.ground.console.picture import Span
from roost_protocol.flight.frame import Frame

_SILENCE = 5.0  # s between two fixes, beyond which no line joins them
_SILENCE_ON_THE_GROUND = 15.0  # s; there a sample is taken only now and then


class Fix(NamedTuple):
    t: float
    time: str
    lat: float
    lon: float
    height: float
    charge: float | None
    activity: str | None
    task: str | None


class Flight(NamedTuple):
    id: str
    kind: str
    number: int
    stretches: list[list[Fix]]  # broken where its position is not known

    @property
    def name(self) -> str:
        return f"{self.id}, flight {self.number}" if self.kind == "vehicle" else self.id


def flights(record: Record) -> Iterator[Flight]:
    """And the way of each customer, intruder and tanker, as one."""
    for name, track in record.vehicles.items():
        edges = np.flatnonzero(np.diff(track.flying, prepend=False, append=False))
        for number, (first, end) in enumerate(edges.reshape(-1, 2), 1):
            with_its_pads = np.arange(max(0, first - 1), min(len(track.t), end + 1))
            if stretches := _stretches(record, track, with_its_pads, record.spans.get(name, ())):
                yield Flight(name, "vehicle", number, stretches)
    for name, track in record.subjects.items():
        if stretches := _stretches(record, track, np.arange(len(track.t)), ()):
            yield Flight(name, record.kinds[name], 1, stretches)


def provenance(record: Record) -> str:
    source = (
        "From telemetry; customers, intruders and tankers are as announced"
        if record.started
        else f"From a simulation, whose start is written as {record.dated_from:%Y-%m-%d %H:%M} UTC"
    )
    return f"{source}. Heights are metres above the ground, not above sea level."


def utc(record: Record, t: float) -> str:
    moment = record.dated_from + timedelta(seconds=t)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _stretches(record: Record, track: Track, rows: NDArray[np.intp], spans: tuple[Span, ...]) -> list[list[Fix]]:
    frame = Frame(*record.mission.origin)
    rows, fixes = rows[np.isfinite(track.position[rows]).all(axis=1)], []
    for t, (east, north, up), charge in zip(
        track.t[rows].tolist(), track.position[rows].tolist(), track.charge[rows].tolist(), strict=True
    ):
        lat, lon = frame.to_global(east, north)
        begun = bisect_right(spans, t, key=attrgetter("begins"))
        doing = (spans[begun - 1].activity, spans[begun - 1].task) if begun else (None, None)
        known = round(charge, 4) if charge >= 0 else None
        height = round(up, 2) or 0.0  # never -0.0
        fixes.append(Fix(round(t, 3), utc(record, t), round(lat, 7), round(lon, 7), height, known, *doing))
    longest = np.where(track.flying[rows[:-1]], _SILENCE, _SILENCE_ON_THE_GROUND)
    breaks = (np.flatnonzero(np.diff(track.t[rows]) > longest) + 1).tolist()
    return [fixes[first:end] for first, end in pairwise([0, *breaks, len(fixes)]) if end > first]
