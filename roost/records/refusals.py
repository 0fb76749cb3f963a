"""The requests that the coordinator took down, and then refused."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from roost_coordinator.kernel.notices import Notice, Topic
from roost_mission.model import AddTask, Event, Mission, Refusal


def refusals_in(notices: Iterable[tuple[float, Notice]]) -> list[Refusal]:
    refused = ((t, each) for t, each in notices if each.topic is Topic.REFUSED)
    return [Refusal(t, str(each.facts["event"]), str(each.facts["reason"]), each.subject) for t, each in refused]


def refused(events: Sequence[Event], refusals: Iterable[Refusal]) -> dict[int, str]:
    """The reason, by the event's index. A refusal is of the latest such event before it."""
    reasons: dict[int, str] = {}
    for refusal in refusals:
        matching = (
            index
            for index, event in enumerate(events)
            if event.at <= refusal.t and event.type == refusal.event and event.subject_id in ("", refusal.subject)
        )
        if (index := max(matching, key=lambda index: events[index].at, default=None)) is not None:
            reasons.setdefault(index, refusal.reason)
    return reasons


def as_taken(mission: Mission, refusals: Iterable[Refusal]) -> Mission:
    """Without the events that were refused, and those that name a task which was. With every vehicle that was added."""
    left_out = refused(mission.events, refusals)
    taken = [event for index, event in enumerate(mission.events) if index not in left_out]
    gone = {event.task.id for index in left_out if isinstance(event := mission.events[index], AddTask)}
    gone -= {event.task.id for event in taken if isinstance(event, AddTask)}  # sent again, and then taken
    mission = replace(mission, events=tuple(event for event in taken if event.subject_id not in gone))
    return replace(mission, vehicles=mission.all_vehicles)
