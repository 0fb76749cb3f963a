import json
import math
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from msgspec.structs import replace

from roost.records import results
from roost.records.read import read
from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.ground.storage.journal_format import FILE
from roost_coordinator.kernel.notices import Notice, Topic
from roost_mission.model import Recall
from roost_protocol.errors import InputError
from roost_tasks.perimeter.spec import Intruder
from tests.roost.records.runs import CLIMBER, GUARD, MARKUP, MISSION, STARTED


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def edit(folder, statement):
    with closing(sqlite3.connect(folder / FILE, isolation_level=None)) as db:
        db.execute(statement)


def test_a_run_gives_the_truth_of_every_second(record):
    assert (record.mission, record.started, record.report.verdict) == (MISSION, None, "pass")
    for name, track in record.vehicles.items():
        assert track.t.tolist() == list(range(int(record.ended) + 1))
        assert track.flying.sum() == pytest.approx(record.report.vehicles[name].flight_time, abs=3)
    assert record.vehicles[GUARD].position[55] == pytest.approx((100, 0, 30), abs=5)
    assert (record.kinds, record.subjects[CLIMBER].t[[0, -1]].tolist()) == ({CLIMBER: "customer"}, [240, 270])
    assert ("working", MARKUP) in {(span.activity, span.task) for span in record.spans[GUARD]}


def test_the_routes_of_both_epochs_are_those_that_were_flown(record):
    assert {taken > 105 for routes in record.routes.values() for taken, _ in routes} == {False, True}
    for name, track in record.vehicles.items():
        for t, position in zip(track.t[track.flying], track.position[track.flying], strict=True):
            route = [route for taken, route in record.routes[name] if taken <= t][-1]
            assert math.dist(route.position(t)[:2], position[:2]) < 6


def test_batches_do_not_change_what_is_read(run, record, monkeypatch):
    monkeypatch.setattr(results, "BATCH", 101)
    for name, track in read(run).vehicles.items():
        assert np.array_equal(track.position, record.vehicles[name].position)


def test_a_flight_gives_telemetry_with_its_holes_and_its_date(flight, record):
    flown = read(flight)
    track, truth = flown.vehicles[GUARD], record.vehicles[GUARD]
    assert (flown.report, flown.started) == (None, STARTED)
    assert not ((track.t > 61) & (track.t < 80)).any()
    for axis in range(3):
        assert abs(np.interp(track.t, truth.t, truth.position[:, axis]) - track.position[:, axis]).max() < 6
    assert flown.subjects[CLIMBER].position[-1] == pytest.approx((-80, 60, 0))


def test_commands_and_a_changed_mission_are_kept(flight):
    changed = replace(MISSION, duration=math.inf)
    commands = Intruder(MARKUP, ((0.0, 0.0), (0.0, 10.0)), 1.0, at=20.0), Recall(at=200.0)
    with closing(Journal(flight, changed)) as journal:
        journal.recall(0.0)
        for command in commands:
            journal.note_command(command)
    flown = read(flight)
    assert flown.mission == replace(changed, events=(commands[0], *MISSION.events, commands[1]))
    assert flown.mission_at(10).duration == MISSION.duration
    assert flown.notices[-1][1].text == "the coordinator was started again with other duration"
    assert flown.subjects["intruder1"].t[[0, -1]].tolist() == [20, 30]


def test_the_journal_of_a_running_and_then_killed_coordinator_is_read_and_left_alone(flight):
    holder = f"""
import sqlite3
db = sqlite3.connect({str(flight / FILE)!r}, isolation_level=None)
db.execute("PRAGMA locking_mode = EXCLUSIVE")
db.execute("INSERT INTO notices (t, text) VALUES (999, 'only in the log')")
print(flush=True)
input()
"""
    with subprocess.Popen([sys.executable, "-c", holder], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            before = contents(flight)
            assert f"{FILE}-wal" in before
            assert read(flight).notices[-1] == (999, Notice(Topic.OTHER, "", {}, "only in the log"))
        finally:
            process.kill()
    assert read(flight).notices[-1] == (999, Notice(Topic.OTHER, "", {}, "only in the log"))
    assert contents(flight) == before


def test_a_read_only_folder_is_read_and_left_alone(copy, record):
    before = contents(copy)
    copy.chmod(0o555)
    try:
        assert read(copy).ended == record.ended
    finally:
        copy.chmod(0o755)
    assert contents(copy) == before


def test_samples_since_a_time(flight):
    with closing(Journal(flight, MISSION)) as journal:
        every = list(journal.samples(0.0))
        assert len(every) > 300
        for since in (-5.0, 70.0, 300.0, 9999.0):
            assert list(journal.samples(since)) == [sample for sample in every if sample.t >= since]


def rewritten(name, change):
    return lambda folder: (folder / name).write_bytes(change((folder / name).read_bytes()))


def reported(**changes):
    return rewritten("report.json", lambda data: json.dumps(json.loads(data) | changes).encode())


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (shutil.rmtree, "no such folder"),
        (lambda folder: (folder / FILE).unlink(), "it has no journal.sqlite"),
        (lambda folder: (folder / "truth.csv").unlink(), "truth.csv: cannot be read"),
        (rewritten(FILE, lambda data: data[: len(data) // 2]), "journal.sqlite: it is damaged"),
        (rewritten(FILE, lambda data: b"words" * 100), "journal.sqlite: it is damaged"),
        (rewritten(FILE, lambda data: b""), "not a journal of roost"),
        (lambda folder: edit(folder, "PRAGMA user_version = 3"), "journal.sqlite: its format is 3"),
        (lambda folder: edit(folder, "UPDATE missions SET mission = '{}'"), "journal.sqlite: it is damaged"),
        (lambda folder: edit(folder, "UPDATE orders SET grant_ = x'c1'"), "journal.sqlite: it is damaged"),
        (rewritten("report.json", lambda data: data[:200]), "report.json: it is damaged"),
        (reported(format=2), "report.json: its format is 2"),
        (reported(mission="Other"), "report.json: it is of another mission"),
        (rewritten("truth.csv", lambda data: data[:-3]), r"truth.csv:\d+: it is cut short"),
        (rewritten("truth.csv", lambda data: data[: data.index(b"\n90,") + 1]), "cut short at 89 s"),
        (rewritten("truth.csv", lambda data: data.replace(b"\n1,", b"\nnan,", 1)), "truth.csv:6: expected"),
        (rewritten("truth.csv", lambda data: data.replace(b",ground", b"", 1)), "truth.csv:2: expected"),
        (rewritten("truth.csv", lambda data: data.replace(b"lat,lon", b"lon,lat")), "truth.csv:1: expected"),
        (rewritten("truth.csv", lambda data: data + b"\xff\n"), "not UTF-8"),
    ],
)
def test_a_bad_folder_is_refused_with_its_cause(copy, harm, message):
    harm(copy)
    with pytest.raises(InputError, match=message):
        read(copy)


def test_a_mission_that_never_started_is_refused(tmp_path):
    Journal(tmp_path, MISSION).close()
    with pytest.raises(InputError, match="never started"):
        read(tmp_path)
