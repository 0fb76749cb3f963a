"""The operator's side of a running coordinator."""

import asyncio
from collections.abc import Callable, Collection, Mapping
from datetime import UTC, datetime
from functools import cached_property

from msgspec.structs import replace

from roost_coordinator.ground.operating import preflight
from roost_coordinator.ground.operating.alarms import AlarmRegister
from roost_coordinator.ground.operating.crew_view import crew_of
from roost_coordinator.ground.operating.gap_wording import of_gap
from roost_coordinator.ground.operating.operations import (
    Crew,
    GapStatus,
    Notice,
    Phase,
    RefusedError,
    Status,
    UnrecordedError,
    VehicleStatus,
)
from roost_coordinator.ground.shell import Coordinator
from roost_coordinator.ground.storage.alarm_record import Signature
from roost_coordinator.ground.storage.journal import UnwritableError
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_mission.changes import without_refused
from roost_mission.load import parse_event
from roost_mission.model import (
    AddStation,
    ClearSky,
    Event,
    Handback,
    Hold,
    LandNow,
    Lift,
    Mission,
    MoveStation,
    NotReady,
    OnDuty,
    OperatorEvent,
    Position,
    Recall,
    TaskEvent,
    ZoneEvent,
)
from roost_protocol.flight.frame import Frame
from roost_protocol.keys import OPERATOR
from roost_protocol.links.wire import Reason

_VERDICT_WAIT, _VERDICT_POLL = 15.0, 0.05


class Control:
    def __init__(
        self,
        coordinator: Callable[[], Coordinator],
        dropped: Mapping[Reason, int],
        start: Callable[[], None],
        outage: Callable[[], float | None] = lambda: None,
        witness: Callable[[Event], None] = lambda _: None,
        objection: Callable[[Event], str | None] = lambda _: None,
    ) -> None:
        """A simulation gives the time of an `outage`, is `witness` to each event, and may have an `objection` to it."""
        self._witness, self._objection = witness, objection
        self._present, self._dropped, self._start, self._outage = coordinator, dropped, start, outage
        self._frame = Frame(*coordinator().mission.origin)

    @property
    def coordinator(self) -> Coordinator:
        """In a simulation it may be killed and made anew."""
        return self._present()

    @property
    def is_up(self) -> bool:
        return self._outage() is None

    @property
    def now(self) -> float:
        return self._outage() or self.coordinator.now

    @property
    def phase(self) -> Phase:
        now = self.coordinator.now
        return "waiting" if now < 0 else "done" if self.coordinator.core.done(now) else "running"

    @property
    def mission(self) -> Mission:
        core = self.coordinator.core
        asked = replace(self.coordinator.mission, events=tuple(core.events))
        return without_refused(asked, frozenset(core.agenda.turned_away))

    @cached_property
    def alarms(self) -> AlarmRegister:
        return AlarmRegister(lambda: self.coordinator.journal if self.is_up else None)

    @property
    def sky_clear_at(self) -> float | None:
        at = self.coordinator.core.sky_clear_at
        return None if at is None else _tenths(at)

    def status(self) -> Status:
        coordinator = self.coordinator
        core, now = coordinator.core, self.now
        return Status(
            mission=coordinator.mission.name,
            phase=self.phase,
            t=None if now < 0 else round(now, 1),
            epoch=core.epoch,
            vehicles=tuple(self._vehicle(aircraft, now) for aircraft in core.fleet.values()),
            notices=tuple(Notice(None if t < 0 else round(t, 1), each.text) for t, each in coordinator.notices),
            dropped={str(reason): count for reason, count in self._dropped.items()},
            gaps=tuple(
                GapStatus(gap.task, gap.part, _tenths(gap.opens), gap.closes and _tenths(gap.closes), of_gap(gap, now))
                for gap in core.gaps
            ),
            alarms=self.alarms.open,
            sky_clear_at=self.sky_clear_at,
        )

    def crew(self) -> Crew:
        self._require_up()
        return crew_of(self.coordinator.core, self.phase, self.now)

    def acknowledge(self, alarms: Collection[int] | None, sender: str) -> tuple[int, ...]:
        self._require_up()
        try:
            return self.alarms.acknowledge(alarms, Signature(sender, _tenths(max(0.0, self.now)), datetime.now(UTC)))
        except UnwritableError as error:
            raise UnrecordedError(f"{error}. It is acknowledged, but a restart would forget that") from None

    def start(self, sender: str = OPERATOR) -> None:
        self._require_up()
        try:
            if self.phase == "waiting" and self.coordinator.journal:
                self.coordinator.journal.note_fact("started_by", sender)
            self._start()
        except UnwritableError as error:
            raise UnrecordedError(f"{error}. The mission has not started") from None

    async def send(self, event: object, sender: str = OPERATOR) -> None:
        self._require_up()
        coordinator = self.coordinator
        core, now = coordinator.core, coordinator.now
        command = parse_event(event, self.mission, max(0.0, now))
        if cause := core.operator.objection(command, now) or self._objection(command):
            raise RefusedError(cause)
        if core.is_past_duration and not _outlasts_the_work(command):
            raise RefusedError("the mission's duration is over")
        try:
            if not isinstance(command, Position):
                coordinator.note_command(command, sender)
        except UnwritableError as error:
            if not isinstance(command, Hold | Recall | LandNow | ClearSky | Handback | NotReady):
                raise UnrecordedError(f"{error}. The event is not carried out") from None
            coordinator.carry_out_unrecorded(command, sender)
            self._witness(command)
            raise UnrecordedError(
                f"{error}. The event is carried out, and is written once there is room; "
                "a restart before that would forget it"
            ) from None
        core.command(command)
        if now >= 0 and (isinstance(command, ClearSky) or not isinstance(command, OperatorEvent | Position | OnDuty)):
            await self._await_verdict(len(core.agenda.services.refusals), command)
        self._witness(command)

    def _require_up(self) -> None:
        if not self.is_up:
            raise RefusedError(
                "the coordinator is down, so the command is not carried out; send it again when it is back"
            )

    async def _await_verdict(self, earlier: int, command: Event) -> None:
        core = self.coordinator.core
        for _ in range(round(_VERDICT_WAIT / _VERDICT_POLL)):
            if not (core.is_deciding and self.is_up):
                break
            await asyncio.sleep(_VERDICT_POLL)
        for refusal in core.agenda.services.refusals[earlier:]:
            if refusal.subject == command.subject_id:
                raise RefusedError(refusal.reason)

    def _vehicle(self, aircraft: Aircraft, now: float) -> VehicleStatus:
        report, shift = aircraft.report, aircraft.shift
        lat, lon = self._frame.to_global(*report.position[:2]) if report.position else (None, None)
        return VehicleStatus(
            id=aircraft.id,
            lat=lat,
            lon=lon,
            alt=round(report.position[2], 1) if report.position else None,
            charge=report.charge,
            state=report.state if aircraft.is_heard(now) else "silent",
            heard=round(now - aircraft.received, 1) if report.clock > float("-inf") else None,
            duty=(shift.duty.key[0] or None) if shift and shift.ends > now else None,
            restraint=aircraft.restraint if aircraft.in_service else "out of service",
            problems=tuple(preflight.problems(aircraft, self.coordinator.core.site, now)),
            activity=aircraft.state,
            waits=tuple(preflight.waits(aircraft, self.coordinator.core, now)),
            released=aircraft.released,
        )


def _tenths(seconds: float) -> float:
    return round(float(seconds), 1)


def _outlasts_the_work(event: Event) -> bool:
    """Aircraft are still flying home, and where they may fly and land can still change."""
    of_the_site = isinstance(event, OperatorEvent | ZoneEvent | Lift | AddStation | MoveStation)
    return of_the_site or isinstance(event, OnDuty) or (isinstance(event, TaskEvent) and event.outlasts_the_work)
