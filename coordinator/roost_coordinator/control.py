"""The operator's side of a running coordinator."""

import asyncio
from collections.abc import Callable, Mapping

from msgspec.structs import replace

from roost_coordinator import preflight
from roost_coordinator.fleet import Aircraft
from roost_coordinator.journal import UnwritableError
from roost_coordinator.operations import Notice, Phase, RefusedError, Status, UnrecordedError, VehicleStatus
from roost_coordinator.restraints import objection
from roost_coordinator.shell import Coordinator
from roost_mission.load import parse_event
from roost_mission.model import Handback, Hold, LandNow, Mission, OperatorEvent, Recall
from roost_protocol.frame import Frame
from roost_protocol.wire import Reason

_VERDICT_WAIT, _VERDICT_POLL = 15.0, 0.05


class Control:
    def __init__(
        self,
        coordinator: Callable[[], Coordinator],
        dropped: Mapping[Reason, int],
        start: Callable[[], None],
        outage: Callable[[], float | None] = lambda: None,
    ) -> None:
        """`outage` gives the time, while a simulation has killed the coordinator."""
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
        return replace(self.coordinator.mission, events=tuple(self.coordinator.core.events))

    def status(self) -> Status:
        coordinator = self.coordinator
        core, now = coordinator.core, self.now
        return Status(
            mission=coordinator.mission.name,
            phase=self.phase,
            t=None if now < 0 else round(now, 1),
            epoch=core.epoch,
            vehicles=tuple(self._vehicle(aircraft, now) for aircraft in core.fleet.values()),
            notices=tuple(Notice(None if t < 0 else round(t, 1), text) for t, text in coordinator.notices),
            dropped={str(reason): count for reason, count in self._dropped.items()},
        )

    def start(self) -> None:
        self._require_up()
        try:
            self._start()
        except UnwritableError as error:
            raise UnrecordedError(f"{error}. The mission has not started") from None

    async def send(self, event: object) -> None:
        self._require_up()
        coordinator = self.coordinator
        core, now = coordinator.core, coordinator.now
        command = parse_event(event, self.mission, max(0.0, now))
        if cause := objection(command, core.fleet, now):
            raise RefusedError(cause)
        if core.is_past_duration and not isinstance(command, OperatorEvent):
            raise RefusedError("the mission's duration is over")
        try:
            if coordinator.journal:
                coordinator.journal.note_command(command)
        except UnwritableError as error:
            if not isinstance(command, Hold | Recall | LandNow | Handback):
                raise UnrecordedError(f"{error}. The event is not carried out") from None
            core.command(command, recorded=False)
            raise UnrecordedError(f"{error}. The event is carried out, but a restart would forget it") from None
        core.command(command)
        if now >= 0 and not isinstance(command, OperatorEvent):
            await self._await_verdict(len(core.agenda.desk.refusals), command)

    def _require_up(self) -> None:
        if not self.is_up:
            raise RefusedError(
                "the coordinator is down, so the command is not carried out; send it again when it is back"
            )

    async def _await_verdict(self, earlier: int, command: object) -> None:
        core = self.coordinator.core
        for _ in range(round(_VERDICT_WAIT / _VERDICT_POLL)):
            if not (core.is_deciding and self.is_up):
                break
            await asyncio.sleep(_VERDICT_POLL)
        subject = getattr(getattr(command, "task", None), "id", None) or getattr(command, "vehicle", None)
        for refusal in core.agenda.desk.refusals[earlier:]:
            if refusal.reason.startswith(f"{subject}: "):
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
        )
