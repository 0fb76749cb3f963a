"""CSV, over all days: the clue log, and the coverage of each search and each of its segments."""

from typing import TextIO

from roost.common.spreadsheet import write_rows
from roost.records.record import Record
from roost_mission.shapes.patches import as_ground
from roost_protocol.flight.frame import Frame
from roost_tasks.search.accounts import accounts
from roost_tasks.search.exports import finds


def write_finds(record: Record, file: TextIO) -> None:
    frame = Frame(*record.mission.origin)
    write_rows(file, [("find", "time", "task", "lat", "lon", "note")])
    for point, about in finds(record):
        number, place = str(about["name"]).removeprefix("find "), frame.to_global(point.x, point.y)
        row = int(number), about["time"], about["task"], *(round(each, 7) for each in place), about["note"] or ""
        write_rows(file, [row])


def write_coverage(record: Record, file: TextIO) -> None:
    write_rows(file, [("task", "segment", "square_metres", "coverage", "poa", "pod", "pos", "poa_now")])
    for account in accounts(record):
        odds, whole = account.chances(), (account.task, "", round(account.square_metres), round(account.coverage, 4))
        if odds is None:
            write_rows(file, [(*whole, "", "", "", "")])
            continue
        inside, inside_now = round(1 - odds.elsewhere, 4), round(1 - odds.elsewhere_now, 4)
        write_rows(file, [(*whole, inside, odds.pod, odds.pos, inside_now)])
        for segment, each in zip(account.segments, odds.segments, strict=True):
            size = round(as_ground(segment.ground).area)
            write_rows(
                file, [(account.task, each.name, size, each.coverage, each.poa, each.pod, each.pos, each.poa_now)]
            )
