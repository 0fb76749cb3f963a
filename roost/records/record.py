"""What is known of a finished run or flight."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from roost_coordinator.ground.console.picture import Span
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.kernel.memory import Logged
from roost_coordinator.kernel.notices import Notice
from roost_mission.model import Mark, Mission, Refusal, Task, TaskEvent
from roost_mission.times import Clock
from roost_protocol.flight.route import Route
from roost_sim.summary import RunSummary

SubjectKind = Literal["customer", "intruder", "tanker"]


def simulated_start(mission: Mission) -> datetime:
    """A simulation with no calendar has no date, and map programs want one."""
    starts = mission.calendar.starts if mission.calendar else None
    return datetime(2000, 1, 1, tzinfo=UTC) if starts is None else datetime.fromtimestamp(starts, UTC)


@dataclass(frozen=True, slots=True)
class Track:
    """A row for each known moment, in order of time. Telemetry has holes where an aircraft was silent.

    One that was never heard has no rows, and the truth of one that was lost ends there.
    """

    t: NDArray[np.float64]
    position: NDArray[np.float64]  # east, north and up; NaN with no fix
    charge: NDArray[np.float64]  # NaN if unknown
    flying: NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Record:
    mission: Mission  # with the operator's commands among its events
    started: datetime | None  # in UTC; None for a simulation
    ended: float
    report: RunSummary | None  # the referee's; None for a real flight, whose tracks are then telemetry and not truth
    vehicles: dict[str, Track]
    subjects: dict[str, Track]  # customers, intruders and tankers
    spans: dict[str, tuple[Span, ...]]
    routes: dict[str, list[tuple[float, Route]]]  # those that were flown, each from when it was first
    notices: list[tuple[float, Notice]]
    kinds: dict[str, SubjectKind] = field(default_factory=dict)  # of the subjects
    earlier: tuple[tuple[float, Mission], ...] = ()  # each until when it held, if the file was changed at a restart
    progress: dict[str, bytes] = field(default_factory=dict)  # of each task, as the coordinator last saved it
    refusals: tuple[Refusal, ...] = ()  # their events are not among the mission's
    alarms: tuple[Alarm, ...] = ()
    captures: tuple[Logged, ...] = ()  # taken or missed, in order of time

    @property
    def finds(self) -> list[tuple[TaskEvent, Mark]]:
        return [(event, mark) for event, mark in self.mission.until(self.ended).marks if mark.kind == "find"]

    @property
    def clock(self) -> Clock:
        """Local, if the mission has a time zone."""
        calendar = self.mission.calendar
        return Clock(calendar.local(0.0) if calendar else self.started, max(self.ended, 1.0))

    @property
    def dated_from(self) -> datetime:
        return self.started or simulated_start(self.mission)

    def tracks_for(self, task: Task) -> list[Track]:
        """Of the aircraft that carry what it needs."""
        unable = {vehicle.id for vehicle in self.mission.vehicles if not vehicle.meets(task.needs)}
        return [track for name, track in self.vehicles.items() if name not in unable]

    def mission_at(self, t: float) -> Mission:
        return next((mission for until, mission in self.earlier if t < until), self.mission)
