"""What the operator was told is on disk is never lost in silence."""

import shutil
import stat
from contextlib import closing

import pytest

from roost_coordinator.ground.operating.operations import UnrecordedError
from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.ground.storage.journal_format import FILE, missions
from roost_coordinator.ground.storage.mission_clock import MissionClock
from roost_mission.model import Recall
from roost_protocol.errors import InputError
from tests.missions import at, built, yard
from tests.stage import on_stage

MISSION = built(yard())


@pytest.fixture
def killed(tmp_path):
    """The files as `kill -9` leaves them, just after a `recall`."""
    with closing(Journal(tmp_path / "live", MISSION)) as journal:
        MissionClock(journal).start()
        journal.note_command(Recall(at=9), "ann")
        return shutil.copytree(tmp_path / "live", tmp_path / "killed")


def commands(folder, **options):
    with closing(Journal(folder, MISSION, **options)) as journal:
        return list(journal.recall(10.0).commands)


def test_a_whole_journal_goes_on(killed):
    assert commands(killed) == [Recall(at=9)]


def test_a_log_that_is_cut_short_is_refused_and_kept_until_the_operator_agrees(killed):
    cut = (killed / f"{FILE}-wal").read_bytes()[:-100]
    (killed / f"{FILE}-wal").write_bytes(cut)
    for _ in range(2):
        with pytest.raises(InputError, match="lost what was acknowledged: `recall` at 9 s"):
            commands(killed)
    [kept] = killed.glob("damaged-*")
    assert (kept / f"{FILE}-wal").read_bytes() == cut
    assert commands(killed, accept_loss=True) == commands(killed) == [Recall(at=9)]


@pytest.mark.parametrize("spoil", [lambda path: path.write_bytes(b""), lambda path: path.unlink()])
def test_an_emptied_journal_starts_no_new_mission_by_itself(killed, spoil):
    for path in killed.glob(f"{FILE}*"):
        spoil(path)
    with pytest.raises(InputError, match="the start, `recall`"):
        commands(killed)
    assert commands(killed, accept_loss=True) == []


def test_a_command_on_a_full_disk_is_written_once_there_is_room(tmp_path):
    with on_stage(yard(posts=1, count=2), tmp_path) as stage:
        stage.run(20)
        stage.programs.coordinator.journal.refuse_writes(True)
        with pytest.raises(UnrecordedError):
            stage.send("recall")
        stage.run(3)
        stage.programs.coordinator.journal.refuse_writes(False)
        stage.run(10)
        assert [type(each) for each in stage.programs.coordinator.journal.recall(0.0).commands] == [Recall]


def test_a_task_of_another_kind_is_refused(tmp_path):
    with closing(Journal(tmp_path, MISSION)) as journal:
        journal.recall(0.0)
    visit = {"kind": "visit", "id": "ring", "altitude": 30, "sites": [at(90, 0)]}
    with pytest.raises(InputError, match="its task ring is of another kind"):
        Journal(tmp_path, built(yard(tasks=[visit])))


def test_the_state_folder_is_private_and_holds_no_password(tmp_path):
    secrets = yard(
        fleet={"video": "rtsp://hunter2:4711#x@127.0.0.1/{id}"}, station={"dock": "http://127.0.0.1/?hunter2"}
    )
    with closing(Journal(tmp_path / "state", built(secrets))) as journal:
        MissionClock(journal).start()
        files = list((tmp_path / "state").iterdir())
        assert not any(b"hunter2" in path.read_bytes() for path in files)
    assert [stat.S_IMODE(path.stat().st_mode) for path in (tmp_path / "state", journal.path)] == [0o700, 0o600]


def test_a_changed_mission_counts_only_once_a_coordinator_has_started_on_it(tmp_path):
    versions = []
    for duration, starts in (600, True), (700, False), (800, True):
        with closing(Journal(tmp_path, built(yard(duration=duration)))) as journal:
            if starts:
                journal.recall(0.0)
            versions = [mission.duration for _, mission in missions(journal._db)]
    assert versions == [600, 800]
