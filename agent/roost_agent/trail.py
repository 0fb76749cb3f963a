"""Where the aircraft has been, kept until the coordinator has it. So work flown out of touch still counts."""

import math
from collections import deque
from itertools import islice

from roost_protocol.flight.vectors import Vec
from roost_protocol.links.messages import MARK_INTERVAL, Mark

_KEPT = 4 * 3600
_PER_REPORT = 24
_PER_REPORT_UNANSWERED = 4


class Trail:
    def __init__(self) -> None:
        self._marks: deque[Mark] = deque(maxlen=_KEPT)
        self._marked = -math.inf

    @property
    def is_empty(self) -> bool:
        return not self._marks

    def mark(self, t: float, position: Vec) -> None:
        if t - self._marked > MARK_INTERVAL - 0.1:
            self._marked = t
            self._marks.append((t, *position))

    def acknowledge(self, until: float) -> None:
        while self._marks and self._marks[0][0] <= until:
            self._marks.popleft()

    def oldest(self, *, answered: bool) -> tuple[Mark, ...]:
        """Few while answers lag, or a backlog would choke a thin link, and so never be acknowledged."""
        return tuple(islice(self._marks, _PER_REPORT if answered else _PER_REPORT_UNANSWERED)) if self._marks else ()
