"""Sees each site again within `every` of its last visit.

A flight begins with the site that is due first, and goes on to whichever falls due as it could get there. So it keeps
the order that the engine found for the first round, and a site that is left out joins a flight that passes near.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from roost_coordinator.kernel.dispatch.pool import BOOK_AHEAD
from roost_coordinator.kernel.duty import Duty, DutyKey, Shift, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.planning import TaskServices
from roost_coordinator.kernel.view import View
from roost_protocol.flight.boundary import Floats
from roost_protocol.flight.config import ACCELERATION, LAUNCH_HEIGHT, LAUNCH_TIME
from roost_protocol.flight.energy import time_to_plan
from roost_protocol.flight.vectors import Vec, across, raised
from roost_tasks.visit.errands import MOST_MISSES, duty_for, tour
from roost_tasks.visit.spec import Visit

_MARGIN, _MOST_MARGIN = 25.0, 0.2  # s by which a visit is planned early, and as a share of `every`
_PLAN_LASTS = 30.0
_TOO_SOON_TO_BETTER = 90.0  # s within which a late visit is no later than a new flight's would be
_MOST_STOPS, _MOST_FLIGHTS = 500, 100

Stops = list[tuple[int, float]]  # sites, each with the time in a duty's work by which it is done


class _Flight(NamedTuple):
    shift: Shift
    stops: Stops


class Revisits:
    def __init__(self, spec: Visit, services: TaskServices, stay: float) -> None:
        self.last: dict[int, float] = {}  # when each site that has had a visit last had one
        self._spec, self._services, self._stay = spec, services, stay
        every = spec.every or math.inf
        self._margin = min(_MARGIN, _MOST_MARGIN * every)
        self._period = every - self._margin
        self._flights: dict[DutyKey, _Flight] = {}
        self._misses = Counter[int]()
        self._put_off: dict[int, float] = {}  # sites that were given up for one period, and when
        self._coming: list[Duty] = []
        self._premises: object = None
        self._planned_at = -math.inf

    def note(self, site: int, t: float) -> None:
        self.last[site], self._misses[site] = t, 0

    def duties(self, spots: Mapping[int, Vec], view: View) -> list[Duty]:
        shifts = [each for each in view.shifts(self._spec.id) if each.duty.kind is Work.ROUND]
        self._follow(shifts, spots, view)
        counted = [each for each in self._flights.values() if view.in_touch(each.shift.vehicle)]
        premises = view.zones, len(self.last), [(each.shift.duty.key, each.shift.ends) for each in counted]
        if premises != self._premises or view.now >= self._planned_at + _PLAN_LASTS:
            self._premises, self._planned_at = premises, view.now
            self._coming = list(self._plan(self._dues(spots, counted, view.now), spots, view))
        return [*(shift.duty for shift in shifts), *self._coming]

    def _follow(self, shifts: Sequence[Shift], spots: Mapping[int, Vec], view: View) -> None:
        """A flight is counted on until all of its trail is in."""
        flown = {shift.duty.key: shift for shift in shifts}
        for key, (shift, stops) in list(self._flights.items()):
            is_broken_off = view.now < shift.ends - self._stay
            if key not in flown and (is_broken_off or view.has_trail(shift) or not view.in_touch(shift.vehicle)):
                del self._flights[key]
                self._note_misses(shift, [] if is_broken_off else stops, view.now)
        for key, shift in flown.items():
            if key not in self._flights or self._flights[key].shift != shift:
                self._flights[key] = _Flight(shift, _stops_of(shift, spots))

    def _note_misses(self, shift: Shift, stops: Stops, now: float) -> None:
        for site in {site for site, _ in stops if self.last.get(site, math.inf) < shift.begins}:
            self._misses[site] += 1
            if self._misses[site] >= MOST_MISSES:
                self._misses[site], self._put_off[site] = 0, now
                how = f"site {site + 1} was missed {MOST_MISSES} times, and waits for its next round"
                self._services.fall_short(self._spec.id, how)

    def _dues(self, spots: Mapping[int, Vec], flights: Sequence[_Flight], now: float) -> dict[int, float]:
        last = {site: max(t, self._put_off.get(site, t)) for site, t in self.last.items() if site in spots}
        due = {site: t + self._period for site, t in last.items()}
        for t, site in sorted((t + shift.delay, site) for shift, stops in flights for site, t in stops if site in due):
            if t <= max(due[site] + self._margin, now + _TOO_SOON_TO_BETTER):
                due[site] = max(due[site], t + self._period)
        return due

    def _plan(self, dues: dict[int, float], spots: Mapping[int, Vec], view: View) -> Iterator[Duty]:
        """As far ahead as an aircraft that left now would be away."""
        sites, due = list(dues), np.array(list(dues.values()))
        ends, horizon = view.mission.duration or math.inf, math.inf
        for _ in range(_MOST_FLIGHTS if sites else 0):
            first = int(due.argmin())
            trip = view.usual_trip(spots[sites[first]], self._stay)
            if trip is None or due[first] > horizon or due[first] + self._margin / 2 >= ends:
                return
            order = self._chain([spots[site] for site in sites], due.copy(), trip.out + trip.back, trip.stay, view)
            duty, stops = self._duty(
                [sites[n] for n in order], dict(zip(sites, due.tolist(), strict=True)), spots, view
            )
            for site, t in stops or [(sites[first], max(view.now, due[first]))]:
                due[sites.index(site)] = t + self._period
            if duty:
                flown = duty.work.duration + trip.out + trip.back
                horizon = min(
                    horizon, duty.work.begins + flown * (1 + trip.recharge / (trip.out + trip.stay + trip.back))
                )
                is_far_off = duty.work.begins > view.now + trip.out + BOOK_AHEAD + 2 * _PLAN_LASTS
                yield replace(duty, tentative=is_far_off)

    def _chain(self, spots: Sequence[Vec], due: Floats, new_flight: float, longest: float, view: View) -> list[int]:
        """It goes on while being early at the next site costs less than a new flight would."""
        cruise = min(each.navigator.cruise for each in view.fleet.values())
        places, order = np.array([complex(*spot[:2]) for spot in spots]), [int(due.argmin())]
        began = t = max(view.now + new_flight / 2, due[order[0]])
        in_hand = min(new_flight / 2, t - view.now - new_flight / 2)  # by which it could set off earlier
        due = due + (t - due[order[0]])  # if the first is late, so are those after it
        is_again = np.zeros(len(spots), bool)
        while len(order) < min(_MOST_STOPS, self._spec.max_sites or _MOST_STOPS) and t - began < longest:
            due[order[-1]], is_again[order[-1]] = t + self._period, True
            way = abs(places - places[order[-1]]) / cruise + cruise / ACCELERATION + self._stay
            early, may_be_late = due - (t + way), np.where(is_again, 0.0, in_hand + self._margin / 4)
            cost = np.where((-may_be_late <= early) & (early < new_flight), way + abs(early), np.inf)
            if cost.min() == np.inf:
                break
            order.append(int(cost.argmin()))
            t += way[order[-1]]
        return order

    def _duty(
        self, order: Sequence[int], due: Mapping[int, float], spots: Mapping[int, Vec], view: View
    ) -> tuple[Duty | None, Stops]:
        """For the weakest aircraft of the nearest station that can fly any of it."""

        def nearest_and_weakest(aircraft: Aircraft) -> tuple[float, float, float]:
            away = across(view.station(aircraft).at, spots[order[0]])
            return away, aircraft.navigator.cruise, aircraft.spec.airframe.endurance

        for aircraft in sorted(view.fleet.values(), key=nearest_and_weakest):
            pad, seconds = view.station(aircraft).pads[0], time_to_plan(aircraft.spec.airframe, 1.0) - LAUNCH_TIME
            stops = enumerate(spots[site] for site in order)
            found = tour(
                aircraft.navigator, raised(pad, LAUNCH_HEIGHT), pad, stops, self._stay, view.layers.floor, seconds
            )
            if found:
                done = [(order[n], t) for n, t in found[1].items()]
                begins = max(view.now, min(due[site] - t for site, t in dict(done[::-1]).items()))
                key = self._spec.id, "again", next(self._services.turns)
                timed = [(site, begins + t) for site, t in done]
                duty = duty_for(self._spec, key, found[0].delayed(begins), timed, spots, self._stay)
                avoid = tuple(sorted(view.dead_cameras)) * self._spec.photos
                return replace(duty, kind=Work.ROUND, speed=aircraft.navigator.cruise, avoid=avoid), timed
        return None, []


def _stops_of(shift: Shift, spots: Mapping[int, Vec]) -> Stops:
    sites = {spot: site for site, spot in spots.items()}
    holds = (leg for start, _, leg in shift.duty.work.spans() if start == leg.to and leg.to in sites)
    return [(sites[leg.to], leg.at) for leg in holds if leg.at + shift.delay <= shift.ends + 0.5]
