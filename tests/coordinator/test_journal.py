import sqlite3
from contextlib import closing

import pytest

import roost
from roost.solving.solvers import InlineSolver
from roost_coordinator.ground.operating.operations import UnrecordedError
from roost_coordinator.ground.shell import Coordinator
from roost_coordinator.ground.storage import mission_clock
from roost_coordinator.ground.storage.journal import Journal, UnwritableError
from roost_coordinator.ground.storage.journal_format import FILE
from roost_coordinator.ground.storage.mission_clock import MissionClock
from roost_coordinator.kernel.core import SupersededError
from roost_protocol.errors import InputError
from roost_protocol.links.memory import MemoryHub
from roost_protocol.links.messages import Report
from tests.missions import built, yard
from tests.stage import on_stage

MISSION = built(yard())


def opened(folder, mission=MISSION):
    return closing(Journal(folder, mission))


def test_a_second_coordinator_is_refused_and_the_next_begins_a_new_epoch(tmp_path):
    with opened(tmp_path) as journal:
        assert journal.recall(0.0).epoch == 1
        with pytest.raises(InputError, match="another coordinator is using it"):
            Journal(tmp_path, MISSION)
    with opened(tmp_path) as journal:
        assert journal.recall(0.0).epoch == 2


def test_the_journal_of_another_mission_is_refused_and_left_whole(tmp_path):
    with opened(tmp_path) as journal:
        journal.note_fact("kept", 7)
    with pytest.raises(InputError, match="other vehicles"):
        Journal(tmp_path, built(yard(count=6)))
    with opened(tmp_path, built(yard(duration=9000))) as journal:
        assert journal.fact("kept") == 7


@pytest.mark.parametrize(
    ("spoil", "cause"), [("PRAGMA user_version = 99", "format is 99"), ("PRAGMA application_id = 5", "not a journal")]
)
def test_a_file_that_it_cannot_read_is_named(spoil, cause, tmp_path):
    Journal(tmp_path, MISSION).close()
    with closing(sqlite3.connect(tmp_path / FILE)) as db:
        db.execute(spoil)
    with pytest.raises(InputError, match=cause):
        Journal(tmp_path, MISSION)


def test_a_damaged_file_is_named_and_kept(tmp_path):
    (tmp_path / FILE).write_bytes(b"x" * 9000)
    with pytest.raises(InputError, match=f"{FILE}: it is damaged"):
        Journal(tmp_path, MISSION)
    assert (tmp_path / FILE).read_bytes() == b"x" * 9000


def test_a_rehearsal_never_writes_over_a_real_flight(tmp_path):
    with opened(tmp_path) as journal:
        MissionClock(journal).start()
    with pytest.raises(InputError, match="a real flight"):
        roost.rehearse(MISSION, out=tmp_path)


def test_an_order_is_on_disk_before_it_is_sent(tmp_path):
    with on_stage(yard(), tmp_path) as stage:
        coordinator, sent = stage.programs.coordinator, []
        send = coordinator._link.send

        def checked(message):
            name, beacon = message
            if beacon.order:
                sent.append(beacon.order == coordinator.journal.recall(0.0).reservations[name].proposed.order)
            send(message)

        coordinator._link.send = checked
        stage.run(200)
    assert len(sent) >= 3
    assert all(sent)


def test_a_launch_that_could_not_be_written_is_not_sent(tmp_path):
    with on_stage(yard(posts=1), tmp_path) as stage:
        coordinator, step = stage.programs.coordinator, stage.core.step

        def fill_the_disk_at_the_first_order(*inputs):
            effects = step(*inputs)
            if any(each.proposed for each in effects.reservations.values()):
                coordinator.journal.refuse_writes(True)
            return effects

        coordinator.core.step = fill_the_disk_at_the_first_order
        stage.run(40)
        assert "cannot be written" in stage.notices
        assert stage.aloft == []


def test_while_it_cannot_be_written_nothing_launches_and_recall_works(tmp_path):
    with on_stage(yard(duration=900), tmp_path) as stage:
        stage.run(50)
        flying = stage.aloft
        stage.programs.coordinator.journal._db.execute("PRAGMA query_only = 1")
        with pytest.raises(UnrecordedError, match="is carried out"):
            stage.send("recall", vehicle=flying[0])
        with pytest.raises(UnrecordedError, match="not carried out"):
            stage.send("resume")
        stage.until(lambda: flying[0] not in stage.aloft, 90)
        assert set(stage.aloft) <= set(flying)
        assert "Nothing launches" in stage.notices
        stage.programs.coordinator.journal._db.execute("PRAGMA query_only = 0")
        stage.until(lambda: set(stage.aloft) - set(flying), 30)


@pytest.mark.parametrize("now", [-50.0, 50.0])
def test_a_later_epoch_stops_a_running_coordinator_and_is_passed_by_a_waiting_one(now, tmp_path):
    hub = MemoryHub()
    with opened(tmp_path) as journal:
        coordinator = Coordinator(MISSION, hub.ground, InlineSolver(MISSION), journal, now)
        hub.agent("uav1").send(Report(1.0, answered=(9, 4)))
        if now > 0:
            coordinator.tick(now)
            hub.agent("uav2").send(Report(1.0, answered=(9, 5)))
            with pytest.raises(SupersededError, match="uav2"):
                coordinator.tick(now)
        else:
            coordinator.tick(now)
            assert coordinator.core.epoch == 10


def test_mission_time_runs_on_through_a_restart_and_a_step_of_the_wall_clock(tmp_path, monkeypatch):
    world = {"uptime": 100.0, "wall": 5000.0, "boot": "a"}
    monkeypatch.setattr(mission_clock, "uptime", lambda: world["uptime"])
    monkeypatch.setattr(mission_clock, "boot_id", lambda: world["boot"])
    monkeypatch.setattr(mission_clock.time, "time", lambda: world["wall"])
    with opened(tmp_path) as journal:
        clock = MissionClock(journal)
        assert clock.now() < 0
        clock.start()
        world |= {"uptime": 160.0, "wall": 17.0}
        clock = MissionClock(journal)
        assert (clock.now(), clock.is_a_guess) == (60.0, False)
        world |= {"uptime": 8.0, "wall": 5090.0, "boot": "b"}
        clock = MissionClock(journal)
        assert (clock.now(), clock.is_a_guess) == (90.0, True)


@pytest.mark.parametrize("recorded", [4990, 9000], ids=["by the wall clock", "ahead of it"])
def test_epochs_that_a_full_disk_does_not_take_rise_whatever_the_wall_clock_does(tmp_path, monkeypatch, recorded):
    world = {"uptime": 100.0, "wall": 5000.0}
    monkeypatch.setattr(mission_clock, "uptime", lambda: world["uptime"])
    monkeypatch.setattr(mission_clock, "boot_id", lambda: "a")
    monkeypatch.setattr(mission_clock.time, "time", lambda: world["wall"])
    with opened(tmp_path) as journal:
        assert MissionClock(journal).least_epoch() == 5000
        epochs = [journal.recall(-1.0, recorded).epoch]
        MissionClock(journal).start()
        for wall in (99999.0, 17.0, 17.0):
            world |= {"uptime": world["uptime"] + 5, "wall": wall}
            epochs.append(MissionClock(journal).least_epoch())
    assert epochs == sorted(set(epochs))


def test_the_fleets_time_is_taken_after_a_reboot_even_on_a_full_disk(tmp_path):
    with opened(tmp_path) as journal:
        MissionClock(journal).start()
        clock = MissionClock(journal)
        journal._db.execute("PRAGMA query_only = ON")
        with pytest.raises(UnwritableError):
            clock.set(400.0)
        assert 400 <= clock.now() < 460


def test_a_checkpoint_from_before_the_start_does_not_count_as_an_outage_in_the_epoch(tmp_path):
    with opened(tmp_path) as journal:
        clock = MissionClock(journal)
        first = journal.recall(clock.now(), clock.least_epoch()).epoch
        journal.note_fact("t", clock.now())
        clock.start()
        assert first < MissionClock(journal).least_epoch() < first + 60


def test_the_last_landing_is_on_record(tmp_path):
    roost.rehearse(built(yard(posts=1, count=1, duration=100)), out=tmp_path)
    with closing(sqlite3.connect(tmp_path / FILE)) as db:
        assert db.execute("SELECT state FROM telemetry ORDER BY t DESC").fetchone() == ("ground",)
