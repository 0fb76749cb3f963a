"""The pictures of a running coordinator. They only read it, but for the alarms that they raise."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from roost_coordinator.ground.console.alerts import AlertBook
from roost_coordinator.ground.console.history import History
from roost_coordinator.ground.console.layout import layout_of, layout_version, place
from roost_coordinator.ground.console.picture import Coverage, Layout, Mode, Paths, Picture, TaskNow, Timeline, Wind
from roost_coordinator.ground.console.plans import Routes, planned_spans
from roost_coordinator.ground.console.troubles import COORDINATOR_DOWN, troubles
from roost_coordinator.ground.console.vehicles import vehicle_now
from roost_coordinator.ground.console.work import LiveWork
from roost_coordinator.ground.operating.alarms import Cause
from roost_coordinator.ground.operating.control import Control
from roost_coordinator.ground.storage.samples import samples_of
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec

_FIRST_MOMENT = 1.0  # s; a coordinator that is first seen later has been restarted
_OF_WORK = ("empty_post", "no_escort", "not_followed", "unseen", "no_stand_by", "gap_foreseen")


class LivePictures:
    def __init__(self, control: Control, mode: Mode) -> None:
        self._control, self._mode = control, mode
        mission, journal = control.mission, control.coordinator.journal
        self._frame = Frame(*mission.origin)
        self._history, self._work, self._routes = History(mission), LiveWork(mission), Routes(self._frame)
        self._book = AlertBook()
        self._second = -math.inf
        self._last_notice, self._began = -math.inf, control.now
        self._has_ended = False
        self._epoch: int | None = None
        if journal and control.now > 0:
            self._history.recall(journal, control.now)

    def follow(self) -> None:
        """To be called after each tick. Once a second it notes what could not be worked out later."""
        control = self._control
        if (second := math.floor(control.now)) != self._second:
            self._second = second
            if control.is_up and second >= 0:
                self._history.add(samples_of(control.coordinator.core.fleet.values(), control.now), control.now)
            self._review()

    def end(self) -> None:
        """A simulation can be over with no coordinator to say so."""
        self._has_ended = True

    def layout(self, t: float | None) -> Layout:
        mission, closed = (
            self._control.mission,
            (each.zone for each in self._control.coordinator.core.passers.near.values()),
        )
        shown = layout_of(replace(mission, events=(*mission.events, *closed)), max(0.0, self._control.now), self._mode)
        return replace(shown, version=self._layout_version)

    def picture(self, t: float | None) -> Picture:
        control, tasks = self._control, self._review()
        core, now, is_up = control.coordinator.core, control.now, control.is_up
        fleet = core.fleet.values()
        return Picture(
            t=None if now < 0 else round(now, 2),
            phase="done" if self._has_ended else control.phase,
            layout=self._layout_version,
            routes=self._routes.version(fleet),
            coverage=self._work.coverage_version(now),
            vehicles=tuple(
                vehicle_now(each, core, self._frame, now, self._last_place(each), watched=is_up) for each in fleet
            ),
            subjects=self._work.subjects(core, now),
            tasks=tasks,
            alerts=self._book.alerts(),
            stale=not is_up,
            alarms=tuple(alarm for alarm in control.alarms.open if not alarm.acknowledged),
            sky_clear_at=control.sky_clear_at,
            wind=Wind(core.site.mission.wind_limit, core.site.mission.wind),
        )

    def routes(self, t: float | None) -> Paths:
        return self._routes.ahead(self._control.coordinator.core.fleet.values(), self._control.now)

    def trails(self, t: float | None) -> Paths:
        return self._history.trails(self._control.now)

    def timeline(self, t: float | None) -> Timeline:
        core, now = self._control.coordinator.core, self._control.now
        past, coming = self._history.spans(now), planned_spans(core.fleet.values(), core.site.stations.ready, now)
        return Timeline({name: (*past.get(name, ()), *coming[name]) for name in core.fleet})

    def coverage(self, t: float | None) -> Coverage:
        self._review()
        return self._work.coverage(self._control.now)

    @property
    def _layout_version(self) -> int:
        """A refusal takes an event away, which must not bring an earlier version back."""
        control = self._control
        core = control.coordinator.core
        refusals = 2 * len(core.agenda.services.refusals)
        is_dated = bool(control.mission.calendar and control.now >= 0)
        return layout_version(control.mission, max(0.0, control.now)) + core.passers.changes + refusals + is_dated

    def _review(self) -> tuple[TaskNow, ...]:
        control = self._control
        core, now = control.coordinator.core, control.now
        self._note_notices()
        self._work.follow(self._control.mission, core, now)
        tasks, needs = self._work.standing(core, now)
        if not control.is_up:
            self._book.review([COORDINATOR_DOWN], now)
            return tuple(TaskNow(task.id, False, "not known while the coordinator is down") for task in tasks)
        self._book.review(troubles(core, needs, self._work.under_way(now), now), now)
        if core.epoch != self._epoch and now > _FIRST_MOMENT:
            control.alarms.restarted(now)
        self._epoch = core.epoch
        control.alarms.review(self._causes(), now)
        return tasks

    def _causes(self) -> Iterator[Cause]:
        """When the operator has called off all the work, that it is left is no news."""
        core = self._control.coordinator.core
        fleet = core.fleet
        is_called_off = core.operator.clearing is not None or all(aircraft.restraint for aircraft in fleet.values())
        for trouble in self._book.told:
            if trouble.alarm and not (is_called_off and trouble.alarm in _OF_WORK):
                fix = self._last_place(fleet[trouble.vehicle]) if trouble.vehicle else None
                at, action = place(self._frame, *fix[:2]) if fix else None, trouble.action
                if at and fix and trouble.alarm in ("lost_link", "lost_aircraft"):
                    action = f"Last heard at {at[0]:.5f}, {at[1]:.5f}, {fix[2]:z.0f} m up. {action}"
                yield Cause(trouble.alarm, trouble.subject, trouble.text, action, trouble.vehicle, at)

    def _last_place(self, aircraft: Aircraft) -> Vec | None:
        if aircraft.released:
            return aircraft.report.position
        return aircraft.report.position or aircraft.last_fix.position or self._history.last_places.get(aircraft.id)

    def _note_notices(self) -> None:
        for t, notice in [each for each in self._control.coordinator.notices if each[0] > self._last_notice]:
            self._book.note(t, notice, is_old=t < self._began)
            self._last_notice = t
