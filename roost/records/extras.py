"""What a kind of task may add to a record's exports and its replay, in a module `records` of its own."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Protocol, TextIO

from roost.records.record import Record
from roost_mission import kinds
from roost_mission.model import Patch, Task

Writer = Callable[[Record, TextIO], None]


class Sweep(Protocol):
    def share(self, t: float) -> float: ...

    def is_short(self, t: float) -> bool: ...

    def ground(self, t: float) -> Sequence[Patch]: ...


class RecordExtras:
    files: ClassVar[Mapping[str, Mapping[str, Writer]]] = {}  # by format, and then by name

    @staticmethod
    def sweep(record: Record, task: Task) -> Sweep:
        """For a kind whose shape has a swath."""
        raise NotImplementedError


def extras_of(kind: str) -> type[RecordExtras]:
    found: type[RecordExtras] = (
        kinds.part(kind, "records", RecordExtras) if kinds.has_part(kind, "records") else RecordExtras
    )
    return found
