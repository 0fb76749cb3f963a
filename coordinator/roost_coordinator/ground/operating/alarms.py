"""Alarms, which outlast their cause and the coordinator's process until somebody acknowledges them."""

import math
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple, get_args

from msgspec.structs import replace

from roost_coordinator.ground.storage.alarm_record import Alarm, AlarmKind, Signature
from roost_coordinator.ground.storage.journal import Journal, UnwritableError
from roost_protocol.errors import InputError

_RELAPSE = 20.0  # s within which a cause that comes back is the same alarm
_SETTLING = 15.0  # s after a restart, in which aircraft are yet to be heard and all looks otherwise than it is

_GRAVITY = get_args(AlarmKind)

_Key = tuple[AlarmKind, str]


class Cause(NamedTuple):
    kind: AlarmKind
    subject: str
    text: str
    action: str
    vehicle: str | None = None
    at: tuple[float, float] | None = None  # latitude and longitude


class AlarmRegister:
    """It holds the latest alarm of each kind and subject, which stands for earlier ones that nobody acknowledged."""

    def __init__(self, journal: Callable[[], Journal | None]) -> None:
        self._journal = journal
        recalled, self._highest = present.open_alarms() if (present := journal()) else ([], 0)
        self._latest: dict[_Key, Alarm] = {(alarm.kind, alarm.subject): alarm for alarm in recalled}
        self._unwritten: dict[int, Alarm] = {}
        self._present: dict[_Key, Cause] = {}
        self._settled = -math.inf
        self.on_raised: Callable[[Alarm], None] = lambda alarm: None

    @property
    def open(self) -> tuple[Alarm, ...]:
        """Those that hold, or are not acknowledged. Those that hold come first, and then the gravest."""
        alarms = (self._as_it_stands(alarm) for alarm in self._latest.values() if self._is_open(alarm))
        return tuple(sorted(alarms, key=lambda each: (each.ended is not None, _GRAVITY.index(each.kind), -each.id)))

    def restarted(self, now: float) -> None:
        self._settled = now + _SETTLING

    def review(self, causes: Iterable[Cause], now: float) -> None:
        if now < self._settled:
            return
        t, present = round(max(0.0, now), 1), {(cause.kind, cause.subject): cause for cause in causes}
        self._present = present
        for key, alarm in list(self._latest.items()):
            if alarm.ended is None and key not in present:
                self._keep(replace(alarm, ended=t))
            elif alarm.acknowledged and alarm.ended is not None and t > alarm.ended + _RELAPSE:
                del self._latest[key]
        raised = [fresh for cause in present.values() if (fresh := self._meet(cause, t))]
        with suppress(UnwritableError):  # the next review tries again
            self._write()
        for alarm in raised:
            self.on_raised(alarm)

    def acknowledge(self, ids: Collection[int] | None, signature: Signature) -> tuple[int, ...]:
        """None is all. It holds even if it raises UnwritableError."""
        for unknown in (each for each in ids or () if not 0 < each <= self._highest):
            raise InputError(f"there is no alarm {unknown}")
        due = [each for each in self._latest.values() if not each.acknowledged and (ids is None or each.id in ids)]
        for alarm in due:
            self._keep(replace(alarm, acknowledged=signature))
        self._write()
        return tuple(sorted(alarm.id for alarm in due))

    def note_delivered(self, delivered: Alarm) -> None:
        if (alarm := self._latest.get((delivered.kind, delivered.subject))) and alarm.id == delivered.id:
            self._keep(replace(alarm, delivered=True))

    def _meet(self, cause: Cause, t: float) -> Alarm | None:
        """Gives the alarm, if it is a new one."""
        kind, subject, text, action, vehicle, at = cause
        earlier, (lat, lon) = self._latest.get((kind, subject)), at or (None, None)
        if earlier and (earlier.ended is None or t <= earlier.ended + _RELAPSE):
            if earlier.ended is not None:
                self._keep(replace(earlier, ended=None))
            return None
        if earlier:
            self._unwritten[earlier.id] = earlier
        self._highest += 1
        times = earlier.times + 1 if earlier and not earlier.acknowledged else 1
        alarm = Alarm(
            id=self._highest,
            kind=kind,
            subject=subject,
            text=text,
            action=action,
            vehicle=vehicle,
            lat=lat,
            lon=lon,
            t=t,
            time=datetime.now(UTC),
            times=times,
        )
        self._keep(alarm)
        return alarm

    def _as_it_stands(self, alarm: Alarm) -> Alarm:
        """The journal keeps the words that it was raised with, but a countdown in them would mislead."""
        cause = self._present.get((alarm.kind, alarm.subject))
        return replace(alarm, text=cause.text, action=cause.action) if cause else alarm

    def _keep(self, alarm: Alarm) -> None:
        self._latest[alarm.kind, alarm.subject] = self._unwritten[alarm.id] = alarm

    def _is_open(self, alarm: Alarm) -> bool:
        latest = self._latest.get((alarm.kind, alarm.subject))
        return latest is not None and latest.id == alarm.id and (alarm.ended is None or not alarm.acknowledged)

    def _write(self) -> None:
        if self._unwritten and (journal := self._journal()):
            journal.note_alarms((alarm, self._is_open(alarm)) for alarm in self._unwritten.values())
        self._unwritten.clear()
