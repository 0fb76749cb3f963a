"""Holds every aircraft to the safety rules, and records one breach for each spell of breaking one."""

from bisect import insort
from collections import deque
from collections.abc import Iterable, Sequence
from math import dist, hypot
from typing import TYPE_CHECKING

from pymavlink.dialects.v20.all import MAVLink_message

from roost_mission.model import Fault, Mission, NewKeepOut
from roost_protocol.vectors import Vec, across
from roost_sim.referee.excuses import Excuses
from roost_sim.referee.separation import Separation
from roost_sim.referee.tankers import tanker_conflicts
from roost_sim.report import Breach, Rule
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.pads import Pad
from roost_sim.world.world import World

if TYPE_CHECKING:
    from roost_sim.referee.closure import Closure

TIME_TO_LET_GO = 1.5

_ORDERS = ("COMMAND_LONG", "COMMAND_INT", "SET_MODE", "SET_POSITION_TARGET_", "SET_ATTITUDE_TARGET")
_PLACES = {"keep_out": "in a keep-out", "fence": "outside the fence"}


class Referee:
    def __init__(self, mission: Mission, world: World) -> None:
        self.breaches: list[Breach] = []
        self.excused: list[Breach] = []
        self.separation = Separation(mission.airspace.separation)
        self._excuses = Excuses(world, mission.wind_limit)
        self.piloted = self._excuses.piloted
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
            if isinstance(event, NewKeepOut):
                self.close(mission, event)
        self._spells: set[tuple[object, ...]] = set()
        self._earlier_spells = self._spells
        self._overruled: dict[Aircraft, float] = {}  # the take-over for which it was last reported
        self._standing: dict[Pad, list[Aircraft]] = {}
        for aircraft in world.aircraft.values():
            if pad := world.pads.under(aircraft):
                self._standing.setdefault(pad, []).append(aircraft)

    def close(self, mission: Mission, event: NewKeepOut) -> None:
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
            self._record(now, "pilot", [aircraft], f"was sent {order} {now - since:g} s after a take-over")

    def judge(self, now: float, dt: float, flown: Sequence[Aircraft]) -> None:
        self._excuses.advance(now, flown)
        self._earlier_spells, self._spells = self._spells, set()
        stride = 0.0
        for aircraft in flown:
            moved = dist(aircraft.before, aircraft.position)
            if moved > stride:
                stride = moved
            if aircraft.charge <= 0:
                height = aircraft.before[2] - aircraft.level_before
                self._note_spell(now, "empty", [aircraft], f"ran out of charge {height:.1f} m up")
            if aircraft.position[2] - aircraft.level > self._ceiling:
                self._note_spell(now, "ceiling", [aircraft], f"climbed above {self._ceiling:g} m")
            if self._borders:
                for rule in self._borders.broken(aircraft):
                    self._note_spell(now, rule, [aircraft], f"was {_PLACES[rule]}, {_where(aircraft)}")
        self._judge_closures(now, flown)
        self._judge_separation(now, dt, flown, stride)
        for aircraft in flown:
            if aircraft.state == "ground":
                self._judge_landing(now, aircraft)

    def _judge_closures(self, now: float, flown: Sequence[Aircraft]) -> None:
        while self._to_close and self._to_close[0].event.at <= now:
            self._closed.append(self._to_close.popleft())
        self._closed = [closure for closure in self._closed if now < closure.event.ends]
        for closure in self._closed:
            for aircraft in filter(closure.holds, flown):
                excuse = closure.excuse(aircraft, now)
                if self._begins(closure, aircraft, excuse):
                    detail = f"was in the zone that closed at {closure.event.at:g} s, {_where(aircraft)}"
                    self._record(now, "keep_out", [aircraft], detail, excuse=excuse)

    def _judge_separation(self, now: float, dt: float, flown: Sequence[Aircraft], stride: float) -> None:
        for a, b, share in self.separation.conflicts(flown, stride):
            pair = [a, b] if a.id < b.id else [b, a]
            self._note_spell(now - dt * (1 - share), "separation", pair, _apart(a.position, b.position))
        if flown and (booms := self._world.booms.values()):
            for aircraft, tanker, share in tanker_conflicts(booms, self._limit, now, dt, flown, stride):
                if self._begins(tanker.id, aircraft):
                    detail = _apart(aircraft.position, tanker.true_position(now))
                    self._record(now - dt * (1 - share), "separation", [aircraft], detail, others=[tanker.id])

    def _judge_landing(self, now: float, aircraft: Aircraft) -> None:
        # The end of a fall belongs to the `empty` that caused it.
        if aircraft.charge > 0 and aircraft.crashed:
            drift, descent = hypot(*aircraft.impact[:2]), max(0.0, -aircraft.impact[2])
            detail = f"hit the ground at {descent:.1f} m/s down and {drift:.1f} m/s across"
            self._record(now, "terrain", [aircraft], detail)
        if aircraft.charge < aircraft.airframe.reserve:
            detail = f"landed with {aircraft.charge:.1%}, below its reserve of {aircraft.airframe.reserve:.1%}"
            self._record(now, "reserve", [aircraft], detail)
        if pad := self._world.pads.under(aircraft):
            others = [other for other in self._standing.get(pad, ()) if other is not aircraft and self._on(other, pad)]
            if others:
                self._record(now, "pad", [aircraft], f"landed on a pad that {others[0].id} stood on")
            self._standing[pad] = [*others, aircraft]
        else:
            self._record(now, "pad", [aircraft], f"landed off every pad, {_where(aircraft)}")
        self._excuses.end_flight(aircraft)

    def _on(self, aircraft: Aircraft, pad: Pad) -> bool:
        return aircraft.state == "ground" and self._world.pads.under(aircraft) == pad

    def _note_spell(self, t: float, rule: Rule, involved: Sequence[Aircraft], detail: str) -> None:
        if self._begins(rule, *involved):
            self._record(t, rule, involved, detail)

    def _begins(self, *spell: object) -> bool:
        """Notes that a spell goes on in this step, and returns whether it is new."""
        self._spells.add(spell)
        return spell not in self._earlier_spells

    def _record(
        self,
        t: float,
        rule: Rule,
        involved: Sequence[Aircraft],
        detail: str,
        *,
        others: Sequence[str] = (),
        excuse: str | None = None,
    ) -> None:
        names = (*(aircraft.id for aircraft in involved), *others)
        if excuse := excuse or self._excuses.reason(rule, involved, t):
            self.excused.append(Breach(round(t, 2), rule, names, f"{detail}; {excuse}"))
        else:
            self.breaches.append(Breach(round(t, 2), rule, names, detail))


def _apart(a: Vec, b: Vec) -> str:
    return f"were {across(a, b):.1f} m across and {abs(a[2] - b[2]):.1f} m up from each other"


def _where(aircraft: Aircraft) -> str:
    return f"at east {aircraft.position[0]:.0f}, north {aircraft.position[1]:.0f}"
