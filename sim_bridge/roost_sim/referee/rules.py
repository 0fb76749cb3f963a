"""Holds every aircraft to the safety rules, and records one breach for each spell of breaking one."""

from bisect import insort
from collections import deque
from collections.abc import Iterable, Sequence
from math import dist, hypot, inf
from typing import TYPE_CHECKING

from pymavlink.dialects.v20.all import MAVLink_message

from roost_mission.faults import Fault
from roost_mission.model import LandNow, Lift, Mission, NewKeepOut, ZoneEvent
from roost_protocol.flight.vectors import Vec, across, sub
from roost_sim.referee.excuses import Excuses
from roost_sim.referee.separation import COLLISION, NEAR_MISS, Separation, entry, nearest_point
from roost_sim.referee.spells import Spells
from roost_sim.referee.tankers import tanker_conflicts
from roost_sim.summary import Breach, Rule
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.pads import PAD_RADIUS, Pad
from roost_sim.world.passers import Passer
from roost_sim.world.world import World

if TYPE_CHECKING:
    from roost_sim.referee.closure import Closure

TIME_TO_LET_GO = 1.5

_ORDERS = ("COMMAND_LONG", "COMMAND_INT", "SET_MODE", "SET_POSITION_TARGET_", "SET_ATTITUDE_TARGET")
_PLACES = {"keep_out": "in a keep-out", "fence": "outside the fence"}


class Referee:
    def __init__(self, mission: Mission, world: World) -> None:
        self._spells = Spells()
        self.separation = Separation(mission.airspace.separation)
        self._excuses = Excuses(world, mission)
        self.piloted, self.left_hovering = self._excuses.piloted, self._excuses.left_hovering
        self._world = world
        self._ceiling, self._limit = mission.airspace.ceiling, mission.airspace.separation
        self._borders = None
        zones = mission.airspace.zones
        if zones.keep_outs or zones.fence:
            from roost_sim.referee.borders import Borders

            self._borders = Borders(zones)
        self._closed: list[Closure] = []
        self._to_close: deque[Closure] = deque()
        for event in mission.events:
            if isinstance(event, ZoneEvent | Lift):
                self.rezone(mission, event)
        self._sites = mission.landing_sites
        self._sent_to = {(event.vehicle, event.site) for event in mission.events if isinstance(event, LandNow)}
        self._overruled: dict[Aircraft, float] = {}  # the take-over for which it was last reported
        self._standing: dict[Pad, list[Aircraft]] = {}
        for aircraft in world.aircraft.values():
            self.note_standing(aircraft)

    @property
    def breaches(self) -> list[Breach]:
        return self._spells.breaches

    @property
    def excused(self) -> list[Breach]:
        return self._spells.excused

    def allow(self, event: LandNow) -> None:
        self._sent_to.add((event.vehicle, event.site))

    def note_standing(self, aircraft: Aircraft) -> None:
        """It has been put down by hand."""
        if (pad := self._world.pads.under(aircraft)) and aircraft not in self._standing.setdefault(pad, []):
            self._standing[pad].append(aircraft)

    def rezone(self, mission: Mission, event: ZoneEvent | Lift) -> None:
        for closure in (*self._closed, *self._to_close) if event.id else ():
            if closure.event.id == event.id and closure.event.at <= event.at:
                closure.ends = min(closure.ends, event.at)
        if isinstance(event, NewKeepOut):
            from roost_sim.referee.closure import Closure

            insort(self._to_close, Closure(mission, event, self._excuses.outages), key=lambda closure: closure.event.at)

    def suffer(self, active: Sequence[Fault], begun: Sequence[Fault]) -> None:
        self._excuses.suffer(active, begun)

    def overhear(self, now: float, aircraft: Aircraft, messages: Iterable[MAVLink_message]) -> None:
        """Judges what is sent to an aircraft that a pilot has taken over."""
        since = self.piloted[aircraft]
        # One that has vanished reads nothing, so what was sent to it in good time would seem to come again and again.
        if now - since <= TIME_TO_LET_GO or self._overruled.get(aircraft) == since or aircraft.state == "lost":
            return
        if order := next((m.get_type() for m in messages if m.get_type().startswith(_ORDERS)), None):
            self._overruled[aircraft] = since
            self._record(now, "pilot", aircraft, f"was sent {order} {now - since:g} s after a take-over")

    def judge(self, now: float, dt: float, flown: Sequence[Aircraft]) -> None:
        self._excuses.advance(now, flown)
        self._spells.begin_step()
        stride = 0.0
        for aircraft in flown:
            moved = dist(aircraft.before, aircraft.position)
            if moved > stride:
                stride = moved
            if aircraft.charge <= 0:
                height = aircraft.before[2] - aircraft.level_before
                self._record(now, "empty", aircraft, f"ran out of charge {height:.1f} m up")
            if aircraft.position[2] - aircraft.level > self._ceiling:
                self._record(
                    now,
                    "ceiling",
                    aircraft,
                    f"climbed to {aircraft.height:.1f} m, above {self._ceiling:g} m",
                    aircraft.height,
                )
            if self._borders:
                for rule in self._borders.broken(aircraft):
                    self._record(now, rule, aircraft, f"was {_PLACES[rule]}, {_where(aircraft)}")
        self._judge_closures(now, flown)
        for passer in self._world.passers:
            self._judge_passer(now, dt, passer, flown)
        self._judge_separation(now, dt, flown, stride)
        for aircraft in flown:
            if aircraft.state == "ground":
                self._judge_landing(now, aircraft)

    def _judge_closures(self, now: float, flown: Sequence[Aircraft]) -> None:
        while self._to_close and self._to_close[0].event.at <= now:
            self._closed.append(self._to_close.popleft())
        self._closed = [closure for closure in self._closed if now < closure.ends]
        for closure in self._closed:
            for aircraft in filter(closure.holds, flown):
                excuse = closure.excuse(aircraft, now) or self._excuses.reason("keep_out", aircraft)
                detail = f"was in the zone that closed at {closure.event.at:g} s, {_where(aircraft)}"
                self._spells.note(now, "keep_out", (aircraft.id,), detail, excuse, place=closure)

    def _judge_separation(self, now: float, dt: float, flown: Sequence[Aircraft], stride: float) -> None:
        for a, b, share, nearest in self.separation.conflicts(flown, stride):
            pair = [a, b] if a.id < b.id else [b, a]
            t, names = now - dt * (1 - min(share, 1.0)), (pair[0].id, pair[1].id)
            self._judge_collision(t, names, nearest)
            if share < inf:
                self._meeting(t, pair, names, nearest)
        if flown and (booms := self._world.booms.values()):
            for aircraft, tanker, share in tanker_conflicts(booms, self._limit, now, dt, flown, stride):
                apart = sub(aircraft.position, tanker.true_position(now))
                self._meeting(now - dt * (1 - share), [aircraft], (aircraft.id, tanker.id), apart)

    def _judge_passer(self, now: float, dt: float, passer: Passer, flown: Sequence[Aircraft]) -> None:
        for aircraft in flown:
            start = sub(aircraft.before, passer.position(now - dt))
            change = sub(sub(aircraft.position, passer.position(now)), start)
            if entry(start, change, NEAR_MISS) is not None:
                names, apart = (aircraft.id, passer.id), nearest_point(start, change)
                self._judge_collision(now, names, apart)
                excuse = self._excuses.for_passer(aircraft, passer.fault, now)
                self._spells.note(now, "separation", names, _apart(apart), excuse, -hypot(*apart))

    def _judge_collision(self, t: float, names: tuple[str, ...], apart: Vec) -> None:
        if (gap := hypot(*apart)) < COLLISION:
            self._spells.note(t, "collision", names, f"came within {gap:.1f} m", None, -gap)

    def _meeting(self, t: float, involved: Sequence[Aircraft], names: tuple[str, ...], apart: Vec) -> None:
        excuse = self._excuses.for_meeting(involved, t, goes_on=self._spells.goes_on("separation", names))
        self._spells.note(t, "separation", names, _apart(apart), excuse, -hypot(*apart))

    def _judge_landing(self, now: float, aircraft: Aircraft) -> None:
        # The end of a fall belongs to the `empty` that caused it.
        if aircraft.charge > 0 and aircraft.crashed:
            drift, descent = hypot(*aircraft.impact[:2]), max(0.0, -aircraft.impact[2])
            detail = f"hit the ground at {descent:.1f} m/s down and {drift:.1f} m/s across"
            self._record(now, "terrain", aircraft, detail)
        if aircraft.charge < aircraft.airframe.reserve:
            detail = f"landed with {aircraft.charge:.1%}, below its reserve of {aircraft.airframe.reserve:.1%}"
            self._record(now, "reserve", aircraft, detail)
        if pad := self._world.pads.under(aircraft):
            others = [other for other in self._standing.get(pad, ()) if other is not aircraft and self._on(other, pad)]
            if others:
                excuse = self._excuses.for_taken_pad(others[0]) or self._excuses.reason("pad", aircraft)
                self._spells.note(now, "pad", (aircraft.id,), f"landed on a pad that {others[0].id} stood on", excuse)
            self._standing[pad] = [*others, aircraft]
        else:
            self._judge_landing_away(now, aircraft)
        self._excuses.end_flight(aircraft)

    def _on(self, aircraft: Aircraft, pad: Pad) -> bool:
        return aircraft.state == "ground" and self._world.pads.under(aircraft) == pad

    def _judge_landing_away(self, now: float, aircraft: Aircraft) -> None:
        reach = aircraft.airframe.accuracy.horizontal + PAD_RADIUS
        site = next((site for site in self._sites if across(site.at, aircraft.position) <= reach), None)
        if site is None:
            self._record(now, "pad", aircraft, f"landed off every pad, {_where(aircraft)}")
        elif (aircraft.id, site.id) not in self._sent_to:
            is_shut_out = any(closure.shuts_out(aircraft, now) for closure in self._closed)
            excuse = (
                "every pad was closed for longer than its charge"
                if is_shut_out
                else self._excuses.for_diversion(aircraft)
            )
            self._spells.note(now, "pad", (aircraft.id,), f"landed at the landing site {site.id}", excuse)

    def _record(self, t: float, rule: Rule, aircraft: Aircraft, detail: str, severity: float = 0.0) -> None:
        self._spells.note(t, rule, (aircraft.id,), detail, self._excuses.reason(rule, aircraft), severity)


def _apart(offset: Vec) -> str:
    return f"were {hypot(*offset[:2]):.1f} m across and {abs(offset[2]):.1f} m up from each other"


def _where(aircraft: Aircraft) -> str:
    return f"at east {aircraft.position[0]:.0f}, north {aircraft.position[1]:.0f}"
