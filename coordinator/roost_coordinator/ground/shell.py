"""Joins the coordinator's core to its link, its solver, its journal and the clock."""

import logging
import math
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime

from msgspec.structs import replace

from roost_coordinator.ground.storage.journal import Journal, UnwritableError
from roost_coordinator.ground.storage.samples import Sample, samples_of
from roost_coordinator.kernel.core import CoordinatorCore, Effects, SupersededError
from roost_coordinator.kernel.engine_requests import Solver
from roost_coordinator.kernel.memory import Checkpoint, Memory, Reservations
from roost_coordinator.kernel.notices import Notice, Topic
from roost_coordinator.kernel.slicing import HasTime, always
from roost_coordinator.kernel.stations.docks import DockLink
from roost_mission.model import Event, Mission
from roost_protocol.links import GroundLink
from roost_protocol.links.messages import NO_ORDER, Beacon

log = logging.getLogger(__name__)

_ITSELF = "roost"
_NOTICES_KEPT = 50
_RETRY = 0.5  # s
_BATCH = 5.0  # s of telemetry to a write, while nothing else has changed
_BATCH_ROWS = 2000  # or as many, so that a large fleet's write is short too


class Coordinator:
    """Before the mission's start the time is negative, and nothing is granted."""

    def __init__(
        self,
        mission: Mission,
        link: GroundLink,
        solver: Solver,
        journal: Journal | None = None,
        now: float = 0.0,
        least_epoch: int = 1,
        docks: DockLink | None = None,
        chance: int = 0,
    ) -> None:
        if journal and (started := journal.fact("started")):
            mission = mission.started_at(started)
        self.mission, self.journal, self.now, self._chance = mission, journal, now, chance
        memory = journal.recall(now, least_epoch) if journal else Memory(least_epoch, now)
        self.core = CoordinatorCore(mission, memory, chance)
        self.notices: deque[tuple[float, Notice]] = deque(
            journal.notices(_NOTICES_KEPT) if journal else (), _NOTICES_KEPT
        )
        self.reports_heard = 0
        self._link, self._solver, self._docks = link, solver, docks
        self._reservations: dict[str, Reservations] = {}  # these two are what the journal has not taken yet
        self._checkpoint: Checkpoint | None = None
        self._telemetry: list[Sample] = []
        self._written, self._events_written, self._caught_up_at = -math.inf, -1, -math.inf
        self._unrecorded: deque[tuple[Event, str, datetime]] = deque()  # commands that wait for room on the disk

    def tick(self, now: float, has_time: HasTime = always) -> None:
        """A simulation's clock waits for it, so there it always `has_time` to finish a round."""
        self.now = now
        if self._docks:
            self.core.site.stations.docks.hear(self._docks.receive())
        if self._unrecorded and self.journal and now >= self._caught_up_at + _RETRY:
            self._caught_up_at = now
            with suppress(UnwritableError):
                self._catch_up(self.journal)
        reports = self._link.receive()
        self.reports_heard += len(reports)
        try:
            effects = self.core.step(now, reports, self._solver.receive(), has_time)
        except SupersededError as error:
            if now >= 0 or self.journal is None:
                raise
            self.core = CoordinatorCore(self.mission, self.journal.recall(now, error.epoch + 1), self._chance)
            return
        for event in effects.voided:
            try:
                self.note_command(event, _ITSELF)
                self.core.command(event)
            except UnwritableError:
                self.carry_out_unrecorded(event, _ITSELF)
        if self.journal:
            self._record(self.journal, now, effects)
        if self._docks:
            self._docks.send(self.core.site.stations.docks.wanted)
        for name, beacon in effects.beacons:
            self._link.send((name, self._as_recorded(name, beacon)))
        for solve in effects.solves:
            self._solver.send(solve)
        for notice in effects.notices:
            self._notify(notice)

    def start_at(self, unix_time: float) -> None:
        self.mission = self.mission.started_at(unix_time)
        self.core.site.start_at(unix_time)

    def note_command(self, event: Event, sender: str) -> None:
        """After any that wait for room, so that the journal has them in order."""
        if self.journal:
            self._catch_up(self.journal)
            self.journal.note_command(event, sender)

    def carry_out_unrecorded(self, event: Event, sender: str) -> None:
        self.core.command(event, recorded=False)
        self._unrecorded.append((event, sender, datetime.now(UTC)))

    def _catch_up(self, journal: Journal) -> None:
        while self._unrecorded:
            journal.note_command(*self._unrecorded[0])
            self.core.note_recorded(self._unrecorded.popleft()[0])

    def _as_recorded(self, name: str, beacon: Beacon) -> Beacon:
        """It neither launches, offers nor acknowledges what the journal has not taken."""
        if beacon.order and beacon.order.base == NO_ORDER and name in self._reservations:
            beacon = replace(beacon, order=None)
        if beacon.spare_pad and name in self._reservations:
            beacon = replace(beacon, spare_pad=None)
        if beacon.captures_until and self._checkpoint and self._checkpoint.captures:
            beacon = replace(beacon, captures_until=None)
        return beacon

    def _notify(self, notice: Notice) -> None:
        self.notices.append((self.now, notice))
        log.warning("%s%s", f"{self.now:.0f} s: " if self.now >= 0 else "", notice.text)

    def _record(self, journal: Journal, now: float, effects: Effects) -> None:
        self._reservations |= effects.reservations
        if checkpoint := effects.checkpoint:
            unwritten = self._checkpoint or Checkpoint(0, {})
            self._checkpoint = Checkpoint(
                checkpoint.events, unwritten.progress | checkpoint.progress, unwritten.captures + checkpoint.captures
            )
            self._telemetry += samples_of(self.core.fleet.values(), now)
        elif effects.reservations:  # the last landing may have no round after it
            changed = (self.core.fleet[name] for name in effects.reservations)
            self._telemetry += samples_of((aircraft for aircraft in changed if aircraft.landed == now), now)
        if not (effects.reservations or effects.notices or (checkpoint and self._is_due(now, checkpoint))):
            return
        samples, self._telemetry = self._telemetry, []
        try:
            journal.note_step(now, self._reservations, self._checkpoint, effects.notices, samples)
        except UnwritableError as error:
            if self.core.may_launch:
                self._notify(Topic.JOURNAL_FULL.notice(cause=str(error)))
            self.core.may_launch = False
            return
        if not self.core.may_launch:
            self._notify(Topic.JOURNAL_WORKS.notice())
        if self._checkpoint:
            self._written, self._events_written = now, self._checkpoint.events
        self.core.may_launch, self._reservations, self._checkpoint = True, {}, None

    def _is_due(self, now: float, checkpoint: Checkpoint) -> bool:
        news = checkpoint.progress or checkpoint.events != self._events_written or not self.core.may_launch
        return bool(news or checkpoint.captures) or now >= self._written + _BATCH or len(self._telemetry) >= _BATCH_ROWS
