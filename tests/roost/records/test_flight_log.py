import csv
import dataclasses
import io
import re
from contextlib import closing
from datetime import datetime

import numpy as np
import pytest
from msgspec.structs import replace
from pyogrio.raw import read as gdal_read

from roost.records.export.files import export
from roost.records.export.flight_log import write_flights
from roost.records.read import read
from roost.records.tracks import part_of
from roost_coordinator.ground.storage.journal import Journal
from roost_mission.model import OnDuty
from roost_protocol.flight.frame import Frame
from tests.missions import at, built, yard
from tests.roost.records.runs import DATA, GUARD, MARKUP, MISSION, STARTED
from tests.stage import on_stage


def rows_of(record):
    write_flights(record, file := io.StringIO(newline=""))
    file.seek(0)
    return list(csv.DictReader(file))


def test_a_simulation_is_marked_and_agrees_with_the_referee(record, tmp_path):
    list(export(record, tmp_path, ["csv"]))
    list(export(record, tmp_path, ["csv"]))
    about, _, _, columns = gdal_read(tmp_path / "flights.csv")
    log = dict(zip(about["fields"], columns, strict=True))
    assert set(log["source"]) == {"simulated"}
    assert {*log["registration"], *log["pilot"], *log["operator"]} == {"not stated"}
    assert {*log["take_off_station"], *log["landing_station"]} == {"base"}
    for name, figures in record.report.vehicles.items():
        own = log["id"] == name
        assert own.sum() == figures.flights
        assert log["seconds"][own].sum() == pytest.approx(figures.flight_time, abs=figures.flights)
    assert (log["id"][0], log["tasks"][0], log["take_off_pad"][0]) == (GUARD, MARKUP, 1)
    stood = Frame(*MISSION.origin).to_local(log["take_off_lat"][0], log["take_off_lon"][0])
    assert stood == pytest.approx(MISSION.stations[0].pads[0], abs=2)
    assert 28 < log["greatest_height"][0] <= record.vehicles[GUARD].position[:, 2].max() + 0.05


def test_a_restart_may_change_the_keys_and_earlier_flights_keep_theirs(flight):
    fleet = [DATA["fleet"][0] | {"registration": "=R-{id}", "size": 1}]
    changed = built(
        DATA | {"fleet": fleet, "pilot": "Day pilot", "operator": 'Guards, "Ltd"', "volumes": {"pitch": 30}}
    )
    with closing(Journal(flight, changed)) as journal:
        ended = journal.fact("t")
        journal.note_fact("t", 50.0)
        journal.recall(52.0)
        journal.note_fact("t", ended)
    first, *_, last = rows_of(read(flight))
    assert (first["source"], first["registration"], first["pilot"]) == ("real", "not stated", "not stated")
    assert first["later_pilots"].startswith("Day pilot from 2026-05-04T22:3")
    assert 0 < (datetime.fromisoformat(first["take_off"]) - STARTED).total_seconds() < 20
    unheard = re.fullmatch(r"no position for (\d+) s in the air", first["remarks"])
    assert 25 <= int(unheard[1]) <= 35  # the link was down for 20 s, and the coordinator for 5 s
    assert (last["registration"], last["pilot"]) == (f"'=R-{last['id']}", "Day pilot")
    assert last["operator"] == 'Guards, "Ltd"'


def test_a_flight_has_the_pilot_of_its_take_off_and_those_who_took_over(record):
    mission = replace(record.mission, pilot="Night pilot", events=(OnDuty("Day pilot", at=40.0),))
    first, *_, last = rows_of(dataclasses.replace(record, mission=mission, earlier=()))
    assert (first["pilot"], first["later_pilots"]) == ("Night pilot", "Day pilot from 2000-01-01T00:00:40.000Z")
    assert (last["pilot"], last["later_pilots"]) == ("Day pilot", "")


def test_what_was_not_heard_is_left_empty(flight):
    record = read(flight)
    track = record.vehicles[GUARD]
    aloft = part_of(track, np.flatnonzero((track.t > 30) & (track.t < 50)))
    (row,) = rows_of(dataclasses.replace(record, vehicles={GUARD: aloft}))
    assert {row[key] for key in ("take_off_station", "take_off_lat", "landing", "seconds", "landing_lat")} == {""}
    assert "first heard in the air" in row["remarks"]
    assert "last known at 2026-05-04T22:30:49" in row["remarks"]


def test_a_landing_away_from_the_pads_names_no_station(record):
    track = record.vehicles[GUARD]
    moved = dataclasses.replace(track, position=track.position + np.outer(track.t > 50, [0, 90, 0]))
    row = rows_of(dataclasses.replace(record, vehicles={GUARD: moved}))[0]
    assert (row["take_off_station"], row["landing_station"], row["landing_pad"]) == ("base", "", "")
    assert row["remarks"] == "landed away from any pad"


def test_a_pilot_is_taken_at_the_start_and_after_the_duration_and_outlasts_a_restart(tmp_path):
    with on_stage(yard(count=1, duration=3, task={"posts": [at(40, 0)]}), tmp_path) as stage:
        stage.send("on_duty", pilot="Night pilot")
        stage.until(lambda: stage.core.is_past_duration, 20)
        stage.send("on_duty", pilot="Day pilot")
        stage.restart_coordinator()
        stage.run(2)
        assert [event.pilot for event in stage.core.events] == ["Night pilot", "Day pilot"]
