"""The agent as a state machine: beacons and telemetry go in; reports, and what the driver should do, come out."""

from msgspec import Struct

from roost_agent import orders
from roost_agent.drivers.base import Idle, Land, Setpoint, TakeOff, Telemetry, Want
from roost_agent.gauge import Gauge
from roost_agent.guard import Guard
from roost_agent.guidance import Guidance
from roost_agent.timekeeper import Timekeeper
from roost_agent.trail import Trail
from roost_protocol.config import LAUNCH_HEIGHT
from roost_protocol.energy import time_left
from roost_protocol.frame import Frame
from roost_protocol.messages import NO_ORDER, Beacon, Order, OrderId, Report, State
from roost_protocol.navigator import Navigator
from roost_protocol.route import Route
from roost_protocol.vectors import ZERO, Vec, flat

_LIVE_LINK = 6.0  # s since a report was answered
_TIME_TO_LIFT = 4.0  # s after its launch time; any later, its airspace is another's
_TIME_TO_CLIMB = 20.0  # s late, after which a take-off counts as failed
_IDLE, _LAND = Idle(), Land()


class _Site(Struct, frozen=True):
    briefing: OrderId
    frame: Frame
    navigator: Navigator


class _Flight(Struct):
    order: OrderId
    guidance: Guidance
    guard: Guard
    trail: bool
    launched: bool = False
    escape: Route | None = None
    adrift: bool = False  # a pilot has had it, so it may be anywhere


class AgentCore:
    def __init__(self) -> None:
        self._time = Timekeeper()
        self._gauge = Gauge()
        self._trail = Trail()
        self._telemetry = Telemetry()
        self._position: Vec | None = None
        self._site: _Site | None = None
        self._flight: _Flight | None = None
        self._answered = NO_ORDER
        self._refusal: str | None = None

    def sense(self, now: float, telemetry: Telemetry) -> None:
        if self._site is None or telemetry.fix is None:
            self._position = None
        else:
            self._position = (*self._site.frame.to_local(*telemetry.fix), telemetry.height)
        if telemetry.airborne and telemetry.charge is not None:
            self._gauge.read(now, telemetry.charge)
        elif self._telemetry.airborne and not telemetry.airborne:
            self._gauge = Gauge()
        self._telemetry = telemetry

    def hear(self, now: float, beacon: Beacon) -> None:
        self._time.learn(beacon.echo, beacon.t, now)
        if beacon.marks_until is not None:
            self._trail.acknowledge(beacon.marks_until)
        if briefing := beacon.briefing:
            navigator = Navigator(briefing.airframe, briefing.wind_limit, briefing.zones)
            self._site = _Site(briefing.id, Frame(*briefing.origin), navigator)
        if beacon.order and self._site and beacon.order.id > self._answered:
            self._refusal = orders.refusal(beacon.order, self.report(now), self._site.navigator)
            self._answered = beacon.order.id
            if self._refusal is None:
                self._take(beacon.order)

    def steer(self, now: float) -> Want:
        flight, site, t = self._flight, self._site, self._time.mission_time(now)
        if flight is None or site is None or t is None:
            return _LAND if self._telemetry.airborne else _IDLE
        if self._telemetry.airborne:
            flight.launched = True
            if flight.trail and self._position:
                self._trail.mark(t, self._position)
            return self._fly(flight, site, t)
        if flight.launched:
            self._flight = None
        elif t >= flight.guidance.route.begins:
            self._refusal = self._bar_to_launch(now, t - flight.guidance.route.begins)
            if self._refusal is None:
                return TakeOff(LAUNCH_HEIGHT, site.navigator.airframe.speed)
            self._flight = None
        return _IDLE

    def report(self, now: float) -> Report:
        telemetry, flight, site = self._telemetry, self._flight, self._site
        return Report(
            clock=now,
            t=self._time.mission_time(now),
            state=self._state(),
            position=self._position,
            velocity=telemetry.velocity,
            charge=telemetry.charge,
            drain=self._gauge.drain,
            wait=max(0.0, self._left(site) - flight.guard.way_home) if site and flight and flight.launched else 0.0,
            problem=telemetry.problem,
            briefing=site.briefing if site else NO_ORDER,
            flying=flight.order if flight else NO_ORDER,
            answered=self._answered,
            refusal=self._refusal,
            late=flight.guidance.late if flight else 0.0,
            escape=flight.escape if flight else None,
            trail=self._trail.oldest(),
        )

    def _state(self) -> State:
        if not self._telemetry.heard:
            return "unknown"
        if self._telemetry.taken_over:
            return "pilot"
        return "air" if self._telemetry.airborne else "ground"

    def _left(self, site: _Site) -> float:
        return time_left(site.navigator.airframe, self._telemetry.charge or 0.0, self._gauge.drain)

    def _take(self, order: Order) -> None:
        old = self._flight
        if order.route is None:
            self._flight = None
            return
        guidance = Guidance(order.route, old.guidance.late if old else 0.0)
        guard = Guard(flat(order.route.destination), order.escape_height)
        self._flight = _Flight(order.id, guidance, guard, order.trail, launched=bool(old and old.launched))

    def _bar_to_launch(self, now: float, overdue: float) -> str | None:
        if self._telemetry.taken_over:
            return "a pilot has taken over"
        if overdue > _TIME_TO_LIFT:
            return self._telemetry.problem or "it did not take off in time"
        if now - overdue - self._time.heard > _LIVE_LINK:
            return "the link was down at launch time"
        return None

    def _fly(self, flight: _Flight, site: _Site, t: float) -> Want:
        if self._telemetry.taken_over:
            flight.adrift = True
            return _IDLE
        if flight.adrift:
            way = self._position and flight.guard.escape(site.navigator, self._position, ZERO, self._left(site))
            if not way:
                return _LAND
            self._turn_home(flight, way, t)
        on_route = t - flight.guidance.late
        if on_route >= flight.guidance.lands:
            return _LAND
        if not self._telemetry.steerable:
            flight.guidance.await_take_off(t)
            if flight.guidance.late > _TIME_TO_CLIMB:
                flight.guidance.lands = on_route
            return TakeOff(LAUNCH_HEIGHT, site.navigator.airframe.speed)
        if way := flight.guard.watch(site.navigator, flight.guidance.route, on_route, self._left(site)):
            self._turn_home(flight, way, t)
        (east, north, height), velocity = flight.guidance.follow(t, self._position)
        return Setpoint(*site.frame.to_global(east, north), height, velocity)

    @staticmethod
    def _turn_home(flight: _Flight, way: Route, t: float) -> None:
        flight.escape = way.delayed(t)
        flight.guidance = Guidance(flight.escape)
        flight.adrift = False
