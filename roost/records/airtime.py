"""When each flight of an aircraft began and ended, as far as a record knows."""

from collections.abc import Iterator
from typing import NamedTuple

from roost.records.record import Record
from roost_coordinator.ground.console.picture import Span
from roost_coordinator.kernel.fleet.aircraft import SILENCE
from roost_protocol.flight.runs import runs


class Airtime(NamedTuple):
    number: int
    first: int  # row of its track
    end: int  # the row after its last in the air
    begins: float
    ends: float | None  # None: no landing is known
    heard: float  # when it was last known to be in the air
    fell_silent: bool  # before its landing, or before the record ends
    spans: tuple[Span, ...]

    @property
    def tasks(self) -> list[str]:
        return list(dict.fromkeys(span.task for span in self.spans if span.task))

    def doubt(self, heard: str) -> str | None:
        """About its end, with `heard` in words."""
        if self.ends is None:
            return f"last known at {heard}" if self.fell_silent else "still in the air"
        return f"unheard from {heard}, so its end is that of its route" if self.fell_silent else None


def airtimes(record: Record, name: str) -> Iterator[Airtime]:
    track = record.vehicles[name]
    for number, (first, end) in enumerate(runs(track.flying), 1):
        begins, heard = float(track.t[first]), float(track.t[end - 1])
        down = float(track.t[end]) if end < len(track.t) else None
        until = heard if down is None else down
        spans = tuple(span for span in record.spans.get(name, ()) if span.ends > begins and span.begins < until)
        fell_silent = heard < (record.ended if down is None else down) - SILENCE
        if down is not None and fell_silent:
            due = [route.ends for taken, route in record.routes.get(name, ()) if taken < down][-1:]
            down = min(down, max([heard, *due]))
        yield Airtime(number, first, end, begins, down, heard, fell_silent, spans)
