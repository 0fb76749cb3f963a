"""CSV: a row for each flight, with what a regulator asks of it."""

from collections.abc import Iterator
from typing import NamedTuple, TextIO

import numpy as np

from roost.common.spreadsheet import write_rows
from roost.records.airtime import Airtime, airtimes
from roost.records.export.flights import utc
from roost.records.record import Record, Track
from roost.records.seconds import Period, silences
from roost_coordinator.kernel.fleet.states import State
from roost_mission.model import Mission, OnDuty, Vehicle
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY, across

NOT_STATED = "not stated"

_SITE = {"station": "String", "pad": "Integer", "lat": "Real", "lon": "Real"}
_COLUMNS = {
    "id": "String",
    "registration": "String",
    "flight": "Integer",
    "source": "String",
    "operator": "String",
    "pilot": "String",
    "later_pilots": "String",
    "take_off": "DateTime",
    "landing": "DateTime",
    "seconds": "Real",
    **{f"{end}_{part}": kind for end in ("take_off", "landing") for part, kind in _SITE.items()},
    "greatest_height": "Real",
    "tasks": "String",
    "remarks": "String",
    "take_off_local": "String",
    "landing_local": "String",
}


class _Site(NamedTuple):
    station: str | None = None  # or a landing site
    pad: int | None = None
    lat: float | None = None
    lon: float | None = None


def write_flights(record: Record, file: TextIO) -> None:
    flown = [(each, vehicle) for vehicle in record.vehicles for each in airtimes(record, vehicle)]
    flown.sort(key=lambda pair: pair[0].begins)
    clerk = _Clerk(record)
    write_rows(file, [list(_COLUMNS), *(clerk.row(name, each) for each, name in flown)])


def write_types(record: Record, file: TextIO) -> None:
    write_rows(file, [list(_COLUMNS.values())])


class _Clerk:
    def __init__(self, record: Record) -> None:
        self._record, self._frame, self._silences = record, Frame(*record.mission.origin), silences(record)

    def row(self, name: str, flight: Airtime) -> tuple[object, ...]:
        """By the mission file that was in force at its take-off."""
        record, begins, ends = self._record, flight.begins, flight.ends
        mission, track = record.mission_at(begins), record.vehicles[name]
        vehicle = next(each for each in (*mission.vehicles, *record.mission.vehicles) if each.id == name)
        (_, pilot), *reliefs = _pilots(record, begins, flight.heard if ends is None else ends)
        take_off = self._site(vehicle, _place(track, flight.first - 1, flight.first), begins)
        landing = _Site() if ends is None else self._site(vehicle, _place(track, flight.end), ends)
        heights = track.position[flight.first : flight.end, 2]
        return (
            name,
            vehicle.registration or NOT_STATED,
            flight.number,
            "real" if record.started else "simulated",
            mission.operator or NOT_STATED,
            pilot,
            "; ".join(f"{relief} from {utc(record, t)}" for t, relief in reliefs),
            utc(record, begins),
            None if ends is None else utc(record, ends),
            None if ends is None else round(ends - begins, 1),
            *take_off,
            *landing,
            None if np.isnan(heights).all() else round(float(np.nanmax(heights)), 1),
            "; ".join(flight.tasks),
            "; ".join(self._remarks(name, flight, landing)),
            *(_local(record, t) for t in (begins, ends)),
        )

    def _site(self, vehicle: Vehicle, place: XY | None, t: float) -> _Site:
        if place is None:
            return _Site()
        spots = _spots(self._record.mission_at(t).until(t))
        at, station, pad = min(spots, key=lambda spot: across(spot[0], place))
        is_there = across(at, place) <= max(vehicle.airframe.on_pad, vehicle.airframe.tube.horizontal)
        lat, lon = (round(degrees, 7) for degrees in self._frame.to_global(*place))
        return _Site(station, pad, lat, lon) if is_there else _Site(lat=lat, lon=lon)

    def _remarks(self, name: str, flight: Airtime, landing: _Site) -> Iterator[str]:
        silences = self._silences[name]
        if flight.first == 0 and self._record.started:
            yield "first heard in the air, so it took off earlier"
        elif missed := _overlap(silences, flight.begins - 1, flight.begins):
            yield f"unheard for {missed[1] - missed[0]:.0f} s before its take-off, which may have been earlier"
        if unheard := sum(max(0.0, min(ends, flight.heard) - max(begins, flight.begins)) for begins, ends in silences):
            yield f"no position for {unheard:.0f} s in the air"
        if any(span.activity == State.PILOT for span in flight.spans):
            yield "a pilot took control"
        if doubt := flight.doubt(utc(self._record, flight.heard)):
            yield doubt
        if landing.lat is not None and landing.pad is None:
            yield "landed at a landing site" if landing.station else "landed away from any pad"


def _local(record: Record, t: float | None) -> str | None:
    calendar = record.mission.calendar
    return calendar.local(t).isoformat(" ", "seconds") if calendar and t is not None else None


def _pilots(record: Record, begins: float, ends: float) -> list[tuple[float, str]]:
    """The one at the take-off and each who took over, with the time from which."""
    events = [event for event in record.mission.events if isinstance(event, OnDuty)]
    changes = {event.at for event in events} | {until for until, _ in record.earlier}
    pilots: list[tuple[float, str]] = []
    for t in (begins, *sorted(t for t in changes if begins < t < ends)):
        pilot = _pilot_at(record.mission_at(t), t)
        if not pilots or pilot != pilots[-1][1]:
            pilots.append((t, pilot))
    return pilots


def _pilot_at(mission: Mission, t: float) -> str:
    named = (event.pilot for event in reversed(mission.events) if isinstance(event, OnDuty) and event.at <= t)
    return next(named, mission.pilot or NOT_STATED)


def _place(track: Track, *rows: int) -> XY | None:
    """From the first of those rows that has a position. A track that begins in the air shows no take-off."""
    places = [] if min(rows) < 0 else track.position[list(rows), :2].tolist()
    return next(((east, north) for east, north in places if not np.isnan(east)), None)


def _spots(mission: Mission) -> Iterator[tuple[XY, str, int | None]]:
    """A station that has moved may have left an aircraft on a former pad."""
    for station in mission.all_stations:
        yield from ((pad, station.id, number) for number, pad in enumerate(station.pads, 1))
    yield from ((site.at, site.id, None) for site in mission.landing_sites)


def _overlap(periods: list[Period], begins: float, ends: float) -> Period | None:
    return next((period for period in periods if period[0] < ends and period[1] > begins), None)
