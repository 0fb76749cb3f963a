"""Owns what is known of the fleet's photos: which captures are new, how many there were, and whose camera fails."""

import math
from collections import Counter
from collections.abc import Iterable

from roost_coordinator.kernel.memory import Logged, Photographed
from roost_coordinator.kernel.notices import NoticeBoard, Topic
from roost_protocol.links.messages import NO_CAPTURE, Capture, CaptureId, is_after

DEAD_AFTER = 4  # misses in a row
DISTRUST = 900.0  # s after the last of them, when a dead camera gets another chance

_AHEAD = 10.0  # s by which a capture may seem to be from the future; any more, and it is of an earlier mission


class Captures:
    def __init__(self, earlier: Photographed, notices: NoticeBoard) -> None:
        self.taken, self.missed = Counter(earlier.taken), Counter(earlier.missed)  # by task
        self._notices = notices
        self._heard = dict(earlier.latest)
        self._handed_on = dict(earlier.latest)
        self._new: list[Logged] = []
        self._misses = Counter[str]()  # in a row, by vehicle
        self._dead_until: dict[str, float] = {}

    def hear(self, now: float, vehicle: str, captures: Iterable[Capture]) -> None:
        for capture in captures:
            if is_after(capture.id, self._heard.get(vehicle, NO_CAPTURE)):
                self._heard[vehicle] = capture.id
                if capture.t <= now + _AHEAD:
                    self._note(now, vehicle, capture)

    def take_new(self) -> list[Logged]:
        """For the planners and the journal. Only then are they acknowledged."""
        new, self._new = self._new, []
        self._handed_on |= self._heard
        return new

    def acknowledged(self, vehicle: str) -> CaptureId | None:
        return self._handed_on.get(vehicle)

    def dead_cameras(self, now: float) -> frozenset[str]:
        return frozenset(vehicle for vehicle, until in self._dead_until.items() if now < until)

    def _note(self, now: float, vehicle: str, capture: Capture) -> None:
        self._new.append(Logged(vehicle, capture))
        (self.taken if capture.taken else self.missed)[capture.label] += 1
        self._misses[vehicle] = 0 if capture.taken else self._misses[vehicle] + 1
        if self._misses[vehicle] >= DEAD_AFTER:
            if now >= self._dead_until.get(vehicle, -math.inf):
                self._notices.post(Topic.CAMERA_DEAD, vehicle, misses=self._misses[vehicle])
            self._dead_until[vehicle] = now + DISTRUST
        elif self._dead_until.pop(vehicle, None) is not None:
            self._notices.post(Topic.CAMERA_WORKS, vehicle)
