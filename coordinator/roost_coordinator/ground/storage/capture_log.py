"""The journal's table of captures. A journal from before photos lacks it, until a coordinator opens that."""

import sqlite3
from collections.abc import Iterable

import msgspec

from roost_coordinator.kernel.memory import Logged, Photographed
from roost_protocol.links.messages import Capture

_TABLE = """
CREATE TABLE IF NOT EXISTS captures (
    vehicle TEXT NOT NULL, epoch INT NOT NULL, order_ INT NOT NULL, number INT NOT NULL, t REAL NOT NULL,
    east REAL NOT NULL, north REAL NOT NULL, up REAL NOT NULL, task TEXT NOT NULL, site INT, taken INT NOT NULL,
    altitude REAL, heading REAL, image INT, file TEXT NOT NULL,
    UNIQUE (vehicle, epoch, order_, number)
)
"""


def create(db: sqlite3.Connection) -> None:
    db.execute(_TABLE)


def add(db: sqlite3.Connection, captures: Iterable[Logged]) -> None:
    rows = (
        (vehicle, *c.id, c.t, *c.position, c.label, c.site, c.taken, c.altitude, c.heading, c.index, c.file)
        for vehicle, c in captures
    )
    db.executemany(f"INSERT OR IGNORE INTO captures VALUES ({', '.join('?' * 15)})", rows)


def read(db: sqlite3.Connection) -> list[Logged]:
    """In order of time."""
    if not db.execute("SELECT count(*) FROM sqlite_schema WHERE name = 'captures'").fetchone()[0]:
        return []
    rows = db.execute("SELECT * FROM captures ORDER BY t, rowid")
    plain = [(row[0], (row[1:4], row[4], row[5:8], *row[8:10], None, False, bool(row[10]), *row[11:])) for row in rows]
    return [Logged(*each) for each in msgspec.convert(plain, list[tuple[str, Capture]])]


def so_far(db: sqlite3.Connection) -> Photographed:
    latest = "SELECT vehicle, epoch, order_, number, max(rowid) FROM captures GROUP BY vehicle"
    counts = "SELECT task, count(*) FROM captures WHERE taken = ? GROUP BY task"
    taken, missed = (dict(db.execute(counts, (is_taken,))) for is_taken in (True, False))
    return Photographed({row[0]: row[1:4] for row in db.execute(latest)}, taken, missed)
