"""Decides when a seed's faults strike, and whom, while its run goes on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from roost.campaign.draw import Draw
from roost.campaign.moments import Kind, Moment, coming, kinds_in
from roost.campaign.spares import Spares, gone
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_mission.faults import Fault
from roost_mission.model import Mission

_LAST_BURST = 0.6  # these two are shares of the mission's length
_ALL_OVER = 0.7
_BEFORE, _AFTER = 12.0, 8.0  # s round a moment, in which its faults begin
_SECONDS_A_BURST = 900.0
_MOST_BURSTS = 8


@dataclass(slots=True, eq=False)
class _Burst:
    faults: int
    opens: float
    aim: Kind | None
    latest: float  # when it stops waiting for a moment
    patient: bool = False  # it waits even after that, for a moment of any kind


class Saboteur:
    def __init__(self, mission: Mission, length: float, spares: Spares, seed: int) -> None:
        self.aimed_at: list[Moment] = []
        self._mission, self._faults = mission, list(mission.faults)
        self._random = random = Random(f"{seed} faults")
        self._draw = Draw(mission, spares, random)
        last = _LAST_BURST * length
        # Work with no hour to keep waits for the faults to end, so they may strike until its last landing.
        timed = mission.duration or any(task.keeps_time for task in mission.all_tasks)
        self._all_over = _ALL_OVER * length if timed else math.inf
        aims: list[Kind | None] = [None, random.choice(kinds_in(mission))]
        for _ in range(random.randint(0, min(_MOST_BURSTS - 2, int(length // _SECONDS_A_BURST)))):
            aims.append(random.choice([None, *kinds_in(mission)]))
        random.shuffle(aims)
        # The first is sure to strike, so that every run has three faults.
        self._waiting = [_Burst(random.randint(3, 4), random.uniform(0, last), aims[0], last)]
        for aim in aims[1:]:
            end = last if timed else length
            self._waiting.append(_Burst(random.randint(1, 3), random.uniform(0, 0.9 * end), aim, end, not timed))

    def strike(self, now: float, booked: Sequence[Aircraft], aloft: Sequence[str]) -> list[Fault]:
        """Called each second. The faults begin after `now`."""
        known = len(self._faults)
        for burst in [burst for burst in self._waiting if burst.opens <= now]:
            if moment := self._moment_for(burst, now, booked):
                self.aimed_at.append(moment)
                # The first is the one that relieves, docks or lands.
                self._release(burst, max(now + 0.25, moment.at - _BEFORE), [moment.vehicles[0], *moment.vehicles])
            elif burst.aim is None or (now >= burst.latest and not burst.patient):
                self._release(burst, now + 0.25, [*aloft, self._random.choice(self._mission.vehicles).id])
        return self._faults[known:]

    def _moment_for(self, burst: _Burst, now: float, booked: Sequence[Aircraft]) -> Moment | None:
        if burst.aim is None:
            return None
        any_will_do = now >= burst.opens + 0.75 * (burst.latest - burst.opens)
        lost = gone(fault for fault in self._faults if fault.at <= now)
        moments = [
            moment
            for moment in coming(self._mission, booked, now)
            if (any_will_do or moment.kind == burst.aim) and moment.vehicles[0] not in lost
        ]
        return self._random.choice(moments) if moments else None

    def _release(self, burst: _Burst, first: float, victims: Sequence[str]) -> None:
        """Each fault lasts at least until the next has begun."""
        self._waiting.remove(burst)
        starts = sorted(round(first + self._random.uniform(0, _BEFORE + _AFTER), 2) for _ in range(burst.faults))
        for at, following in zip(starts, [*starts[1:], starts[-1]], strict=True):
            self._faults.append(self._draw.fault(at, (following + 1.0, self._all_over), victims, self._faults))
