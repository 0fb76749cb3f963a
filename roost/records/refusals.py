"""The requests that the coordinator took down, and then refused."""

import re
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from roost_mission.model import AddTask, Event, Mission
from roost_sim.report import Refusal

_NOTICE = re.compile(r"(\w+) refused: (.*)", re.DOTALL)


def refusals_in(notices: Iterable[tuple[float, str]]) -> list[Refusal]:
    return [Refusal(t, found[1], found[2]) for t, text in notices if (found := _NOTICE.fullmatch(text))]


def refused(events: Sequence[Event], refusals: Iterable[Refusal]) -> dict[int, str]:
    """The reason, by the event's index. A refusal is of the latest such event before it."""
    reasons: dict[int, str] = {}
    for refusal in refusals:
        matching = (
            index
            for index, event in enumerate(events)
            if event.at <= refusal.t and event.__struct_config__.tag == refusal.event and _is_about(refusal, event)
        )
        if (index := max(matching, key=lambda index: events[index].at, default=None)) is not None:
            reasons.setdefault(index, refusal.reason)
    return reasons


def as_taken(mission: Mission, refusals: Iterable[Refusal]) -> Mission:
    """Without the events that were refused, and those that name a task which was."""
    left_out = refused(mission.events, refusals)
    gone = {event.task.id for index in left_out if isinstance(event := mission.events[index], AddTask)}
    taken = (event for index, event in enumerate(mission.events) if index not in left_out)
    return replace(mission, events=tuple(event for event in taken if _subject(event) not in gone))


def _is_about(refusal: Refusal, event: Event) -> bool:
    return (subject := _subject(event)) is None or refusal.reason.startswith((f"{subject}: ", f"{subject} "))


def _subject(event: Event) -> str | None:
    return event.task.id if isinstance(event, AddTask) else getattr(event, "task", getattr(event, "vehicle", None))
