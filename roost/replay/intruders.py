"""Who was on site at any moment of a record, and whether they were followed."""

import math
from collections.abc import Iterator

from roost.records.record import Record
from roost.replay.gaps import gap_round
from roost.report.cover import followed
from roost.report.seconds import all_seconds
from roost_coordinator.console.alerts import Trouble
from roost_coordinator.console.layout import walkers_at
from roost_coordinator.console.wording import intrusion, unfollowed
from roost_mission.model import Intruder, Perimeter
from roost_mission.service import intruder_due
from roost_sim.watches.base import owed_until


class Intruders:
    def __init__(self, record: Record) -> None:
        mission, seconds = record.mission, all_seconds(record)
        rings = {task.id: task for task in mission.all_tasks if isinstance(task, Perimeter)}
        events = [event for event in mission.events if isinstance(event, Intruder)]
        walkers = [each for each in walkers_at(mission, math.inf) if each.kind == "intruder"]
        self._all = []
        for name, event, walker in zip(_names(record), events, walkers, strict=False):
            ring, there = rings[event.task], (seconds >= math.floor(event.at)) & (seconds < walker.walk.ends)
            held = followed(record, walker.walk, ring.altitude) & there
            due = (seconds >= intruder_due(mission, ring, event)) & (seconds < owed_until(mission, ring))
            self._all.append((walker._replace(id=name), held, there & ~held, due))

    def troubles(self, t: float) -> Iterator[tuple[float, Trouble]]:
        """Each with the time at which it began."""
        for intruder, held, alone, due in self._all:
            if intruder.walk.begins <= t < intruder.walk.ends:
                action = gap_round(alone, held, t)[1] if alone[int(t)] else "An aircraft follows."
                yield intruder.walk.begins, intrusion(intruder.id, intruder.task)._replace(action=action)
                if alone[int(t)] and due[int(t)]:
                    yield (
                        gap_round(alone & due, held, t)[0],
                        unfollowed(intruder.id, intruder.task)._replace(action=action),
                    )


def _names(record: Record) -> list[str]:
    """In the order in which they came. The record numbers those of the mission file before those of commands."""
    tracks = {name: record.subjects[name].t for name, kind in record.kinds.items() if kind == "intruder"}
    return sorted(tracks, key=lambda name: tracks[name].min(initial=math.inf))
