"""Reads a mission file, or one event for a mission. Bad input raises `InputError`, with a line for each mistake."""

from pathlib import Path

from roost_mission.document import read_text, read_tree
from roost_mission.faults import Fault
from roost_mission.live_event import resolve_event, resolve_fault
from roost_mission.mistakes import Mistakes
from roost_mission.model import Event, Mission
from roost_mission.plain import Adapter, as_written
from roost_mission.resolve import resolve


def load(path: str | Path, *, for_flight: bool = False) -> Mission:
    """`for_flight` refuses a mission that leaves its terrain or its wind limit to the defaults."""
    return parse(read_text(Path(path), Mistakes(str(path))), path, for_flight=for_flight)


def parse(text: str, source: str | Path = "<mission>", *, for_flight: bool = False) -> Mission:
    """`source` names the text in messages."""
    mistakes = Mistakes(str(source))
    root = read_tree(text, mistakes)
    mistakes.line_of = root.line_of
    return resolve(root.data, Path(source), mistakes, for_flight=for_flight)


def from_data(data: object, adapt: Adapter | None = None, *, for_flight: bool = False) -> Mission:
    """A mission as lists and dicts. Its paths count from the working folder."""
    mistakes = Mistakes("mission")
    return resolve(as_written(data, mistakes, adapt), Path("mission"), mistakes, for_flight=for_flight)


def parse_event(data: object, mission: Mission, now: float) -> Event:
    """One event as plain data without `at`, to take effect `now`. `mission.events` holds all that came before it."""
    mistakes = Mistakes("event")
    return resolve_event(as_written(data, mistakes), mission, now, mistakes)


def parse_fault(data: object, mission: Mission, now: float) -> Fault:
    """One fault as plain data without `at`, to begin `now`."""
    mistakes = Mistakes("fault")
    return resolve_fault(as_written(data, mistakes), mission, now, mistakes)
