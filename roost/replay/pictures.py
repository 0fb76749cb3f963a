"""The console's pictures of a record. Each is made from its moment alone, so they can be asked for in any order."""

from collections.abc import Iterator

from msgspec.structs import replace

from roost.records.record import Record
from roost.replay.aircraft import Flown, whereabouts
from roost.replay.alerts import Log, alarms_at
from roost.replay.work import RecordedWork
from roost_coordinator.ground.console.layout import layout_of, layout_version, place
from roost_coordinator.ground.console.picture import Coverage, Layout, Paths, Picture, Subject, TaskNow, Timeline
from roost_coordinator.ground.console.wording import queued
from roost_mission.changes import as_of
from roost_protocol.flight.frame import Frame

_FULL_TRAILS = 50  # aircraft; the trails of a larger fleet are thinned


class Replay:
    def __init__(self, record: Record) -> None:
        self._record, self._frame = record, Frame(*record.mission.origin)
        self._fleet = [Flown(record, vehicle, self._frame) for vehicle in record.mission.vehicles]
        self._work, self._log = RecordedWork(record), Log(record)

    def layout(self, t: float | None) -> Layout:
        t = self._within(t)
        layout = layout_of(self._record.mission_at(t), t, "replay")
        return replace(layout, version=self._layout_version(t), ends=self._record.ended)

    def picture(self, t: float | None) -> Picture:
        t = self._within(t)
        mission = as_of(self._record.mission, t)
        fleet = self._fleet[: len(mission.vehicles)]
        vehicles, subjects = tuple(each.now(t) for each in fleet), tuple(self._subjects(t))
        tankers = (each for each in subjects if each.kind == "tanker")
        queues = (TaskNow(each.id, True, queued(len(each.queue))) for each in tankers)
        of_aircraft = (each.trouble(t, shown) for each, shown in zip(fleet, vehicles, strict=True))
        troubles = [*self._work.troubles(t), *filter(None, of_aircraft)]
        return Picture(
            t=t,
            phase="done" if t >= self._record.ended else "running",
            layout=self._layout_version(t),
            routes=hash(tuple(each.route_number(t) for each in self._fleet)) % 2**31,
            coverage=self._work.coverage_version(t),
            vehicles=vehicles,
            subjects=subjects,
            tasks=(*self._work.tasks(t), *queues),
            alerts=self._log.alerts(t, troubles),
            alarms=alarms_at(self._record, t, troubles),
        )

    def routes(self, t: float | None) -> Paths:
        return Paths({each.id: path for each in self._fleet if (path := each.ahead(self._within(t)))})

    def trails(self, t: float | None) -> Paths:
        step = 1 + len(self._fleet) // _FULL_TRAILS
        return Paths({each.id: path for each in self._fleet if (path := each.trail(self._within(t), step))})

    def timeline(self, t: float | None) -> Timeline:
        return Timeline(self._record.spans)

    def coverage(self, t: float | None) -> Coverage:
        return self._work.coverage(self._within(t), self._frame)

    def _within(self, t: float | None) -> float:
        return min(max(0.0, t or 0.0), self._record.ended)

    def _layout_version(self, t: float) -> int:
        return layout_version(self._record.mission, t) + sum(until <= t for until, _ in self._record.earlier)

    def _subjects(self, t: float) -> Iterator[Subject]:
        for name, track in self._record.subjects.items():
            kind = self._record.kinds[name]
            if len(track.t) and (kind == "tanker" or t <= track.t[-1]) and (kind != "intruder" or t >= track.t[0]):
                east, north, _ = whereabouts(track, t)
                yield Subject(
                    name, kind, place(self._frame, east, north), self._queue(name, t) if kind == "tanker" else ()
                )

    def _queue(self, tanker: str, t: float) -> tuple[str, ...]:
        """The journal does not keep its order at each moment, so this is the order in which they left it."""
        queued = (each for each in self._fleet if each.span(t).task == tanker)
        return tuple(each.id for each in sorted(queued, key=lambda each: each.leaves(tanker, t)))
