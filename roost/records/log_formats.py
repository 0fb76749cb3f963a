"""A logbook as text, CSV or JSON."""

from datetime import datetime
from typing import TextIO

import msgspec

from roost.common.spreadsheet import write_rows
from roost.common.terminal import harmless
from roost.records.logbook import Entry, Logbook
from roost_mission.times import minutes


def write_json(book: Logbook, file: TextIO) -> None:
    print(msgspec.json.encode(book).decode(), file=file)


def write_csv(book: Logbook, file: TextIO) -> None:
    rows = (msgspec.structs.astuple(entry) for entry in book.entries)
    cells = ([f"{cell:%Y-%m-%dT%H:%M:%SZ}" if isinstance(cell, datetime) else cell for cell in row] for row in rows)
    write_rows(file, [Entry.__struct_fields__, *cells])


def write_text(book: Logbook, file: TextIO) -> None:
    dated = f"simulated, with its start written as {book.started:%Y-%m-%d %H:%M}; " if book.simulated else ""
    print(harmless(f"{book.mission}: {dated}times are UTC"), file=file)
    rows = [("time", "until", "lasts", "kind", "subject", "by", ""), *map(_row, book.entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip(), file=file)
    flights, gaps = ([each for each in book.entries if each.kind == kind] for kind in ("flight", "gap"))
    print(f"flights: {_total(flights)}; gaps: {_total(gaps)}", file=file)


def _row(entry: Entry) -> tuple[str, ...]:
    until = "" if entry.until is None else f"{entry.until:%H:%M:%S}"
    lasts = "" if entry.seconds is None else minutes(entry.seconds)
    cells = f"{entry.time:%Y-%m-%d %H:%M:%S}", until, lasts, entry.kind, entry.subject, entry.by or "", entry.text
    return tuple(map(harmless, cells))


def _total(entries: list[Entry]) -> str:
    unended = sum(entry.seconds is None for entry in entries)
    lasting = f", lasting {minutes(sum(entry.seconds or 0.0 for entry in entries))}" if len(entries) > unended else ""
    return f"{len(entries)}{lasting}" + (f" ({unended} with no end yet)" if unended else "")
