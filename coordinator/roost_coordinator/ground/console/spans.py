"""Samples to the spans of a timeline, with who relieved whom."""

import math
from collections import deque
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from roost_coordinator.ground.console.picture import Span
from roost_coordinator.ground.storage.samples import Sample
from roost_coordinator.kernel.fleet.aircraft import SILENCE
from roost_coordinator.kernel.fleet.states import State
from roost_mission.service import WATCH

SILENCE_ON_THE_GROUND = 25.0  # s; there a sample is taken only now and then
OUTLASTS = 2.0  # s by which a relief stays longer, at least, since two are not sampled at one moment

_HAND_OVER = 60.0  # s at most between one's coming and the other's going
_SAME_WORK = 2 * WATCH.horizontal + 5.0  # m between the two


@dataclass(slots=True)
class _Stint:
    begins: float
    ends: float
    activity: State
    task: str | None
    last: Sample


class _Entry(NamedTuple):
    stint: _Stint
    follows: _Stint | None = None  # the work that was going on where this began


class Chronicle:
    """Takes samples as they come. Those of one vehicle must be in order of time."""

    def __init__(self, tankers: Container[str] = (), most: int | None = None) -> None:
        """Neighbours in a tanker's queue do not relieve each other. `most` bounds the spans of one vehicle."""
        self._tankers, self._most = tankers, most
        self._entries: dict[str, deque[_Entry]] = {}
        self._work: dict[str, _Stint] = {}  # the latest of each vehicle

    def add(self, sample: Sample) -> None:
        if sample.t < 0:  # reported before the start, when the clock was another
            sample = sample._replace(t=0.0)
        if (entries := self._entries.get(sample.vehicle)) is None:
            entries = self._entries[sample.vehicle] = deque(maxlen=self._most)
        if entries:
            latest = entries[-1].stint
            if sample.t < latest.ends:
                return
            if latest.activity != State.UNKNOWN and _is_a_gap(latest.last, sample.t):
                latest = _Stint(latest.ends, sample.t, State.UNKNOWN, None, latest.last)
                entries.append(_Entry(latest))
            latest.ends = sample.t
            if latest.activity == sample.activity and latest.task == sample.task:
                latest.last = sample
                return
        stint, follows = _Stint(sample.t, sample.t, sample.activity, sample.task, sample), None
        if sample.activity == State.WORKING and sample.task not in self._tankers:
            follows, self._work[sample.vehicle] = self._at_work_near(sample), stint
        entries.append(_Entry(stint, follows))

    def spans(self, since: float = -math.inf, now: float | None = None) -> dict[str, tuple[Span, ...]]:
        """With `now`, each vehicle's last span is drawn on until then."""
        found = {}
        for vehicle, entries in self._entries.items():
            *earlier, latest = entries
            ends = latest.stint.ends
            each = [_span(entry, entry.stint.ends) for entry in earlier if entry.stint.ends >= since]
            if now is not None and _is_a_gap(latest.stint.last, now):
                each += _span(latest, ends), Span(round(ends, 1), round(now, 1), State.UNKNOWN)
            else:
                each.append(_span(latest, max(now or ends, ends)))
            found[vehicle] = tuple(each)
        return found

    def _at_work_near(self, sample: Sample) -> _Stint | None:
        earlier = (
            stint
            for vehicle, stint in self._work.items()
            if vehicle != sample.vehicle and stint.task == sample.task and stint.last.t > sample.t - _HAND_OVER
        )
        nearest = min(earlier, key=lambda stint: _distance(stint.last, sample), default=None)
        return nearest if nearest and _distance(nearest.last, sample) <= _SAME_WORK else None


def spans(samples: Iterable[Sample], tankers: Container[str] = ()) -> dict[str, tuple[Span, ...]]:
    chronicle = Chronicle(tankers)
    for sample in samples:
        chronicle.add(sample)
    return chronicle.spans()


def _is_a_gap(last: Sample, t: float) -> bool:
    return t - last.t > (SILENCE_ON_THE_GROUND if last.state == "ground" else SILENCE)


def _distance(a: Sample, b: Sample) -> float:
    if a.east is None or a.north is None or b.east is None or b.north is None:
        return math.inf
    return math.hypot(a.east - b.east, a.north - b.north)


def _span(entry: _Entry, ends: float) -> Span:
    """A neighbour that stayed on was not relieved."""
    stint, other = entry
    gone_by = min(stint.begins + _HAND_OVER, stint.ends - OUTLASTS)
    relieved = other.last.vehicle if other and other.ends <= gone_by else None
    return Span(round(stint.begins, 1), round(ends, 1), stint.activity, stint.task, relieves=relieved)
