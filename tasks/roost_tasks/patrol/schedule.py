"""Which flights keep every checkpoint seen, with the least flying.

Each checkpoint is due one period after it was last passed. The next flight begins where the line is due first, as late
as it may, and goes on for as long as that costs less than a new flight would. So reliefs, gaps after a call-out and
a fresh start are all one case.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from math import ceil, inf
from random import Random
from typing import NamedTuple

import numpy as np

from roost_protocol.flight.boundary import Floats
from roost_tasks.patrol.circuit import LEAST_WORK, Circuit, Passes

_SMOOTH = 8.0  # s by which the times of two neighbours may differ, if one flight passed both
_BRIDGED = 30.0  # s of line that is not due, which a flight crosses to get to more that is
_TO_FINISH = 50.0  # s beyond a period, for which a late flight goes on if that ends the lap
_PLANNED_LATE, _BOOKED_LATE = 0.3, 0.75  # of the margin; traffic may put a flight off a little as it is booked
_IN_HAND = 20.0  # s of each flight, for starting, stopping and other traffic
_WORTH_LEAVING_EARLY = 0.6  # of what a new flight costs
_LONGEST_SCRAP, _SCRAP_DUE = 0.4, 0.75  # of what a new flight costs, and of the period
_LONGEST_BEAT, _MOST_EARLY = 0.8, 0.25  # of the period, for an unpredictable patrol


class Stretch(NamedTuple):
    """One flight's work."""

    begins: float
    first: float  # these two are times of the circuit's lap; it is flown backwards if the last is the less
    last: float
    passes: Passes

    @property
    def duration(self) -> float:
        return abs(self.last - self.first)


class Schedule:
    def __init__(self, circuit: Circuit, period: float, margin: float) -> None:
        """Passes are planned a `period` apart, and must be within the `margin` of that."""
        self._circuit, self._period, self._tolerance = circuit, period, _PLANNED_LATE * margin
        self._booked_late = _BOOKED_LATE * margin
        self._first_sweep = max(period, circuit.lap + _SMOOTH) if circuit.lap <= period + _TO_FINISH else period
        self._lead = max(circuit.outs) + _IN_HAND

    def dues(self, now: float, seen: Floats, booked: Sequence[Passes], planned: Sequence[Passes]) -> list[float]:
        """When each checkpoint first needs a pass that none of these flights gives it.

        A flight that is there as soon as any could be counts, however late, for one period of its work.
        """
        flights = [*booked, *planned]
        allowed = [
            np.full(len(each.times), self._booked_late if n < len(booked) else self._tolerance)
            for n, each in enumerate(flights)
        ]
        first = np.maximum(now, seen + self._period)
        due = self._chained(first, flights, allowed)
        prompt = (pair for pair in zip(flights, allowed, strict=True) if pair[0].times[:1].sum() <= now + self._lead)
        if sum(self._excuse(*each, due) for each in prompt):
            due = self._chained(first, flights, allowed)
        return list(due.tolist())

    def next_stretch(self, earliest: float, due: Sequence[float], others: int | None) -> Stretch:
        """`earliest` is when an aircraft can leave its pad.

        At a fresh start it sets off with some `others`, and is cut short so that they do not all need relief at once.
        """
        circuit = self._circuit
        points = circuit.order[0]
        urgent = min(range(len(points)), key=lambda n: due[points[n]])
        stay = circuit.flight - circuit.overheads[urgent] - _IN_HAND
        first = self._with_scrap(self._run_start(urgent, due, min(stay / 2, self._period)), due)
        first, urgent = (first + len(points), urgent + len(points)) if first < 0 else (first, urgent)
        begins = self._latest_start(first, urgent, earliest + circuit.outs[first], due, stay)
        at_once = ceil(circuit.lap / self._first_sweep)
        longest = max(self._period, stay * (1 - others / at_once)) if others and others < at_once else inf
        return self._flown_on(first, urgent, begins, longest, list(due))

    def next_beat(self, earliest: float, due: Sequence[float], random: Random) -> Stretch:
        """The line is cut into beats so short that each can be flown in either direction, whichever was flown last."""
        circuit, (points, times) = self._circuit, self._circuit.order
        stay = max(LEAST_WORK, circuit.flight - max(circuit.overheads) - _IN_HAND)
        length = max(circuit.lap, 1.0) / max(1, ceil(circuit.lap / min(stay, _LONGEST_BEAT * self._period)))
        beats = [int(min(t, circuit.lap - 1e-6) // length) for t in times]
        beat = beats[min(range(len(points)), key=lambda n: due[points[n]])]
        forward = [n for n, each in enumerate(beats) if each == beat]
        ways = []
        for way in random.sample([forward, forward[::-1]], 2):
            after = [abs(times[n] - times[way[0]]) for n in way]
            latest = min(due[points[n]] - t for n, t in zip(way, after, strict=True))
            ways.append((max(0.0, earliest + circuit.outs[way[0]] - latest), way, after, latest))
        _, way, after, latest = min(ways, key=lambda each: each[0])
        begins = max(latest - random.uniform(0, _MOST_EARLY * self._period), earliest + circuit.outs[way[0]])
        return Stretch(begins, times[way[0]], times[way[-1]], Passes(np.array(points)[way], begins + np.array(after)))

    def _chained(self, first: Floats, flights: Sequence[Passes], allowed: Sequence[Floats]) -> Floats:
        """Each pass that is in time puts its checkpoint's due off."""
        if not flights:
            return first
        points, times = (np.concatenate(each) for each in zip(*flights, strict=True))
        order = np.lexsort((times, points))
        points, times, grace, due = points[order], times[order], np.concatenate(allowed)[order], first.copy()
        turns = np.arange(len(points)) - np.searchsorted(points, points)
        for turn in range(turns.max(initial=-1) + 1):
            these = np.flatnonzero(turns == turn)
            these = these[times[these] <= due[points[these]] + grace[these]]
            due[points[these]] = np.maximum(due[points[these]], times[these] + self._period)
        return due

    def _excuse(self, flight: Passes, allowed: Floats, due: Floats) -> bool:
        """Allows it the lateness that it has now, for as long as that changes smoothly. Says whether it has any."""
        late, after = flight.times - due[flight.points], flight.times - flight.times[:1].sum()
        is_late = np.flatnonzero((late > allowed) & (after <= self._first_sweep + allowed - self._tolerance))
        jumps = abs(np.diff(late[is_late], prepend=0.0)) > _SMOOTH + allowed[is_late]
        excused = is_late[np.cumsum(jumps & (after[is_late] > LEAST_WORK)) == 0]
        allowed[excused] = inf
        return bool(len(excused))

    def _run_start(self, last: int, due: Sequence[float], longest: float) -> int:
        """Back to where one flight began to pass the checkpoints before this one, or to the start of the lap."""
        (points, times), first = self._circuit.order, last
        while first and times[last] - times[first] < longest:
            if abs(due[points[first - 1]] - due[points[first]]) > _SMOOTH and times[first] > _SMOOTH + 2:
                break
            first -= 1
        return first

    def _with_scrap(self, first: int, due: Sequence[float]) -> int:
        """A short stretch just behind would take a flight of its own. Below 0, it is at the end of the lap before."""
        circuit, (points, _) = self._circuit, self._circuit.order
        for step in range(first - 1, first - len(points) // 2 if circuit.is_loop else 0, -1):
            behind, due_in = self._time_of(first) - self._time_of(step), due[points[step]] - due[points[first]]
            if behind > _LONGEST_SCRAP * circuit.overheads[first]:
                break
            if due[points[step - 1]] - due[points[step]] > _BRIDGED and due_in < _SCRAP_DUE * self._period:
                return step
        return first

    def _time_of(self, step: int) -> float:
        laps, n = divmod(step, len(self._circuit.order[1]))
        return self._circuit.order[1][n] + laps * max(self._circuit.lap, 1.0)

    def _latest_start(self, first: int, urgent: int, earliest: float, due: Sequence[float], stay: float) -> float:
        """It goes earlier for a stretch ahead that is due a little sooner, and leaves any other to another flight."""
        circuit, latest = self._circuit, inf
        for step, n, after in self._onward(first):
            wanted = due[circuit.order[0][n]] - after
            is_out_of_reach = wanted < latest - _WORTH_LEAVING_EARLY * circuit.overheads[n]
            is_too_far = after > min(stay, circuit.lap)
            if step > urgent and (is_too_far or is_out_of_reach or wanted < min(earliest, latest - _SMOOTH)):
                break
            latest = min(latest, wanted)
        return max(latest, earliest)

    def _flown_on(self, first: int, urgent: int, begins: float, longest: float, due: list[float]) -> Stretch:
        """Where it would be too late, others are taken to pass before it, each a period after the last."""
        circuit, period, tolerance = self._circuit, self._period, self._tolerance
        points, start = circuit.order[0], self._time_of(first)
        at_first = begins + self._time_of(urgent) - start - due[points[urgent % len(points)]]
        lateness, accepted = max(0.0, at_first), max(0.0, -at_first)
        passed: list[tuple[int, float]] = []
        kept, useful = 0, 0.0
        for step, n, after in self._onward(first):
            left = circuit.flight - circuit.outs[first] - after - circuit.backs[n] - _IN_HAND
            slack = due[points[n]] - (t := begins + after)
            if kept and (left < 0 or after > useful + _BRIDGED or (after > longest and slack > -tolerance)):
                break
            is_excused = after <= min(self._first_sweep, circuit.lap) and abs(slack + lateness) <= _SMOOTH + tolerance
            lateness = -slack if is_excused else lateness
            if not is_excused and -slack > tolerance + max(0.0, at_first) * (after < circuit.lap - _SMOOTH):
                slack = (slack + tolerance) % period - tolerance
            else:
                due[points[n]] = max(due[points[n]], t + period)
            passed.append((points[n], t))
            # To fly early spares another flight only as far as there is charge left to do that one's work.
            spared = circuit.overheads[n] * min(1.0, left / max(1.0, min(circuit.lap, left + after)))
            if step <= urgent or slack < max(spared, min(accepted + _SMOOTH, circuit.overheads[n])):
                kept, useful, accepted = len(passed), after, max(accepted, slack * (step > urgent))
        return Stretch(begins, start, start + useful, Passes(*map(np.array, zip(*passed[:kept], strict=True))))

    def _onward(self, first: int) -> Iterator[tuple[int, int, float]]:
        """Each step, its pass in the lap, and its time after the first."""
        times, lap = self._circuit.order[1], max(self._circuit.lap, 1.0)
        for step in count(first) if self._circuit.is_loop else range(first, len(times)):
            laps, n = divmod(step, len(times))
            yield step, n, times[n] + laps * lap - times[first]
