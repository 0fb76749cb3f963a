import sqlite3
from contextlib import closing
from datetime import UTC, datetime

from msgspec.structs import replace

from roost_coordinator.ground.storage import journal as journal_module
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.ground.storage.journal_format import FILE
from roost_coordinator.kernel.memory import Checkpoint
from roost_coordinator.kernel.notices import Topic
from tests.coordinator.test_core import Rig
from tests.missions import built, yard


def test_old_rows_are_trimmed_and_the_file_stops_growing(tmp_path, monkeypatch):
    most = {"telemetry": 2000, "orders": 50, "notices": 100, "alarms": 30}
    assert most.keys() == journal_module._MOST_ROWS.keys()
    monkeypatch.setattr(journal_module, "_MOST_ROWS", most)
    rig, mission, sizes = Rig(), built(yard()), []
    holdings = rig.core.step(2.0, [("uav1", rig.report)], rig.solver.receive()).reservations
    grant = holdings["uav1"].proposed
    alarm = Alarm(id=0, kind="empty_post", subject="ring 1", text="", action="", t=0, time=datetime.now(UTC))
    for period in range(6):
        with closing(Journal(tmp_path, mission, durable=False)) as journal:
            for t in range(200 * period, 200 * (period + 1)):
                samples = [(t + 0.5, "uav1", "air", 1.5, 2.5, 3.5, 0.5, "working", "ring", 1)] * 20
                anew = replace(holdings["uav1"], proposed=replace(grant, order=replace(grant.order, id=(1, t))))
                journal.note_alarms([(replace(alarm, id=t, t=t), False)])
                journal.note_step(t, {"uav1": anew}, Checkpoint(0, {}), [Topic.OTHER.notice(text="a notice")], samples)
        sizes.append((tmp_path / FILE).stat().st_size)
    assert sizes[-1] <= 1.05 * sizes[1]
    with closing(sqlite3.connect(tmp_path / FILE)) as db:
        for table, rows in most.items():
            assert db.execute(f"SELECT count(*), round(max(t) - 0.1) FROM {table}").fetchone() == (rows, 1199)
