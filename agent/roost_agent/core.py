"""The agent as a state machine: beacons and telemetry go in; reports, and what the driver should do, come out."""

import math

from msgspec import Struct
from msgspec.structs import replace

from roost_agent import looking, orders
from roost_agent.battery.gauge import Gauge
from roost_agent.drivers.base import Backstop, Exposure, Idle, Land, Setpoint, TakeOff, Telemetry, Want
from roost_agent.give_way import GiveWay, bars_launch
from roost_agent.guidance import WARNING, Guidance
from roost_agent.headwind import Headwind
from roost_agent.homing import Charge, Homing
from roost_agent.memory import FlightMemory
from roost_agent.neighbours import LOOK_AHEAD, Neighbours, Other
from roost_agent.photographer import Album, Photographer
from roost_agent.shelter import Shelter
from roost_agent.site import Site
from roost_agent.timekeeper import Timekeeper
from roost_agent.trail import Trail
from roost_protocol.clock import TICK
from roost_protocol.flight.config import CRUISE_SHARE, LAUNCH_HEIGHT, REPORT_AT_REST, REPORT_EVERY
from roost_protocol.flight.energy import time_left
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import FLAT
from roost_protocol.flight.vectors import ZERO, Vec, across, add, flat, raised
from roost_protocol.links.messages import INTENT_STEP, NO_ORDER, Beacon, Briefing, Intent, Order, OrderId, Report, State

_LIVE_LINK = 6.0  # s since a report was answered
_PROMPT_ANSWER = 1.0  # s
_GAUGE_EVERY = 0.9  # s in the air, while the percentage stays the same
_CLOCK_STEP = 2.0
_TIME_TO_HEAR = 10.0  # s after a reboot in the air, before it goes home without knowing the time
_TIME_TO_LIFT = 4.0  # s after its launch time; any later, its airspace is another's
_TIME_TO_CLIMB = 20.0  # s late, after which a take-off counts as failed
_OVER_ITS_PAD, _TIME_TO_CENTRE = 1.2, 6.0  # m, and s
_GAVE_WAY = "it gave way to another aircraft"
_IDLE, _LAND = Idle(), Land()


class _Flight(Struct):
    order: Order
    guidance: Guidance
    homing: Homing
    give_way: GiveWay
    shelter: Shelter
    launched: bool = False
    must_land_at: float = math.inf
    escape: Route | None = None
    hover: Setpoint | None = None  # the latest, while the next will be the same
    adrift: bool = False  # it cannot go on along its route
    interrupted: bool = False  # by a restart or a pilot, so it is behind its route or off it


class AgentCore:
    def __init__(
        self, memory: FlightMemory | None = None, album: Album | None = None, *, gauge_follows_load: bool = False
    ) -> None:
        self.memory = memory  # a new object whenever it changes, as is the next
        self.backstop: Backstop | None = None
        self._report_every = REPORT_EVERY
        self._time = Timekeeper(memory.offset if memory else None)
        self._gauge = Gauge(memory.shortfall if memory else 0.0, follows_load=gauge_follows_load)
        self._wind = Headwind()
        self._trail = Trail()
        self._photographer = Photographer(album or Album())
        self._neighbours = Neighbours()
        self._last_place = ZERO
        self._telemetry = Telemetry()
        self._position: Vec | None = None
        self._site: Site | None = None
        self._ground = FLAT
        self._datum = memory.datum if memory else 0.0  # the ground at its launch, above the origin
        self._flight: _Flight | None = None
        self._answered = NO_ORDER
        self._refusal: str | None = None
        self._lifting = False  # it has asked for a take-off, and has not been seen down since
        self._taken_over_at = self._began = math.inf
        self._has_climbed = memory is not None
        self._gauged_at = -math.inf
        self._seen_down = self._order_is_asked = False
        if memory:
            self._recall(memory)

    def sense(self, now: float, telemetry: Telemetry) -> None:
        if self._site is None or telemetry.fix is None:
            self._position = None
        else:
            east, north = self._site.frame.to_local(*telemetry.fix)
            below = self._ground.height(east, north)
            self._datum = self._datum if telemetry.airborne else below
            self._position = east, north, telemetry.height + self._datum - below
            self._last_place = self._position
            if not telemetry.armed and (fault := self._site.terrain_fault(below, telemetry.altitude)):
                telemetry = replace(
                    telemetry, problem=telemetry.problem or fault, findings=(*telemetry.findings, fault)
                )
        if self._site and self._time.offset is not None and (telemetry.sightings or self._neighbours.contacts):
            here, highest = self._own_place(telemetry), self._site.briefing.ceiling + self._ground.highest
            self._neighbours.sight(telemetry.sightings, self._site.frame, here, self._time.offset, highest)
        if self._photographer.wanted is not None:
            self._photographer.settle(now, telemetry.exposure, self._place_of(telemetry.exposure, telemetry))
        self._seen_down |= telemetry.heard and not telemetry.armed
        earlier = self._telemetry
        is_same_flight = telemetry.airborne and earlier.airborne and telemetry.charge == earlier.charge
        if not is_same_flight or not 0 < now - self._gauged_at < _GAUGE_EVERY:
            self._read_the_battery(now, telemetry)
        if telemetry.airborne:
            self._wind.measure(now, telemetry.wind)
        elif self._telemetry.airborne:
            self._lifting = False
            self._wind.forget()
        if telemetry.taken_over != self._telemetry.taken_over:
            self._taken_over_at = now if telemetry.taken_over else math.inf
        self._telemetry = telemetry
        if telemetry.steerable != self._has_climbed and (
            telemetry.steerable or (telemetry.heard and not telemetry.airborne)
        ):
            self._has_climbed = telemetry.steerable
            self._place_home()

    def hear(self, now: float, beacon: Beacon) -> None:
        before = self._time.offset
        self._time.learn(beacon.echo, beacon.t, now)
        if before is not None and self._time.offset is not None and abs(self._time.offset - before) > _CLOCK_STEP:
            self._clock_stepped(self._time.offset - before)
        if beacon.marks_until is not None:
            self._trail.acknowledge(beacon.marks_until)
        if beacon.captures_until:
            self._photographer.acknowledge(beacon.captures_until)
        self._order_is_asked = beacon.asks_order
        if beacon.briefing:
            self._brief(beacon.briefing)
        if beacon.order and self._site and beacon.order.id > max(self._answered, self._flying):
            self._refusal = orders.refusal(beacon.order, self.report(now), self._site.navigator)
            self._answered = beacon.order.id
            if self._refusal is None:
                self._take(beacon.order)

    def overhear(self, now: float, name: str, intent: Intent, *, goes_first: bool) -> None:
        if (t := self._time.mission_time(now)) is not None:
            below = self._ground.height(*flat(intent.ahead[-1]))
            self._neighbours.hear(t, name, intent, goes_first=goes_first, ground=below)

    def intent(self, now: float) -> Intent | None:
        """For the other agents, while it is in the air."""
        telemetry, flight, t = self._telemetry, self._flight, self._time.mission_time(now)
        if t is None or not telemetry.airborne or self._last_place is ZERO:
            return None
        here = self._own_place(telemetry)
        if flight is None or flight.interrupted or self._position is None:
            return Intent(t, (here, add(here, telemetry.velocity, INTENT_STEP)), steered=False)
        ahead = flight.guidance.intended(t, INTENT_STEP, 1 + round(LOOK_AHEAD / INTENT_STEP))
        return Intent(t, (here, *ahead[1:]), telemetry.steerable and t - flight.guidance.late < flight.guidance.lands)

    @property
    def gauge_follows_load(self) -> bool:
        return self._gauge.follows_load

    @property
    def album(self) -> Album:
        return self._photographer.album

    @property
    def peer_key(self) -> bytes:
        return self._site.briefing.peer_key if self._site else b""

    @property
    def is_a_stranger(self) -> bool:
        """It has started in the air, and knows nothing of the flight."""
        return self._telemetry.airborne and not self._seen_down and self._flight is None

    @property
    def is_idle(self) -> bool:
        """It stands fit to launch, and has no order."""
        return (
            self._flight is None and self._site is not None and not (self._telemetry.armed or self._telemetry.findings)
        )

    def hovers(self, now: float) -> bool:
        """It is on time at one spot of its route, will stay there a while, and has nothing else to attend to."""
        flight, t = self._flight, self._time.mission_time(now)
        if flight is None or t is None or flight.hover is None or not flight.guidance.stands_still(t):
            return False
        return self._telemetry.steerable and not (flight.interrupted or flight.adrift or self._neighbours.contacts)

    def is_handed_back(self, beacon: Beacon) -> bool:
        """Once for each take-over, and only if the operator spoke after it began."""
        began = self._time.mission_time(self._taken_over_at)
        if beacon.handed_back is None or began is None or beacon.handed_back < began:
            return False
        self._taken_over_at += beacon.handed_back - began + 1.0
        return True

    def steer(self, now: float) -> Want:
        self._began = min(self._began, now)
        if self._flight and self._time.offset is None and now > self._began + _TIME_TO_HEAR:
            self._time.offset, self._flight.adrift = 0.0, True
        flight, site, t = self._flight, self._site, self._time.mission_time(now)
        if flight is None or site is None or t is None:
            return _LAND if self._telemetry.airborne and self._lifting else self._idle()
        if flight.interrupted and not self._telemetry.heard:
            return _IDLE
        if self._telemetry.airborne:
            if not flight.launched:
                flight.launched = True
                self._set_flight(flight)
            if flight.order.trail and self._position:
                self._trail.mark(t, self._position)
            return self._fly(flight, site, t, now)
        if flight.launched:
            self._set_flight(None)
        elif t >= flight.guidance.route.begins:
            self._refusal = self._bar_to_launch(site, now, t, t - flight.guidance.route.begins)
            if self._refusal is None:
                self._lifting = True
                return TakeOff(LAUNCH_HEIGHT, site.navigator.airframe.speed)
            self._set_flight(None)
        return self._idle()

    def report(self, now: float) -> Report:
        telemetry, flight, site = self._telemetry, self._flight, self._site
        every, gauge = self.report_every, self._gauge
        answered = now - self._time.heard <= every + _PROMPT_ANSWER
        drain = self._drain(site) if site else 0.0
        left = (
            time_left(site.navigator.airframe, gauge.charge or 0.0, drain)
            if site and flight and flight.launched
            else 0.0
        )
        captures = self._photographer.oldest(answered=answered)
        return Report(
            clock=now,
            t=self._time.mission_time(now),
            state=self._state(),
            position=self._position,
            velocity=telemetry.velocity,
            charge=gauge.charge,
            drain=drain,
            wind=self._wind.speed,
            topped_up=gauge.topped_up,
            false_pack=gauge.is_false,
            gauge_sags=gauge.follows_load and not telemetry.airborne,
            wait=max(0.0, left - flight.homing.way_home) if flight else 0.0,
            problem=telemetry.problem,
            findings=telemetry.findings,
            firmware=telemetry.firmware,
            doubt=round(min(self._time.doubt, _LIVE_LINK), 2),
            briefing=site.briefing.id if site else NO_ORDER,
            flying=self._flying,
            answered=self._answered,
            refusal=self._refusal,
            late=flight.guidance.late + flight.guidance.pause if flight else 0.0,
            pause=max(0.0, flight.guidance.pause) if flight else 0.0,
            escape=flight.escape if flight else None,
            trail=self._trail.oldest(answered=answered),
            order=flight.order if flight and self._order_is_asked else None,
            next_in=every,
            contacts=self._neighbours.contacts,
            captures=captures,
            more_captures=len(captures) < len(self.album.captures),
        )

    @property
    def report_every(self) -> float:
        is_at_rest = self.is_idle and not self.album.captures and self._trail.is_empty and self._time.doubt < TICK
        return max(self._report_every, REPORT_AT_REST) if is_at_rest else self._report_every

    @property
    def news(self) -> object:
        """It changes with anything that the coordinator waits for, or must keep others clear of."""
        flight, telemetry = self._flight, self._telemetry
        course = flight and (flight.order.id, flight.escape, round(flight.guidance.late + flight.guidance.pause))
        answers = self._site and self._site.briefing.id, self._answered, self._order_is_asked
        return self._state(), self._position is None, telemetry.problem is None, course, answers

    def condition(self, now: float) -> str:
        """In words, for the log."""
        link = "in touch with" if now - self._time.heard < _LIVE_LINK else "waiting for"
        states = {"unknown": "no autopilot is heard", "ground": "on the ground", "air": "flying", "pilot": "taken over"}
        return "; ".join([states[self._state()], f"{link} the coordinator", *self._telemetry.findings])

    @property
    def _flying(self) -> OrderId:
        return self._flight.order.id if self._flight else NO_ORDER

    def _read_the_battery(self, now: float, telemetry: Telemetry) -> None:
        self._gauged_at = now
        if self._site is None:
            self._gauge.read(now, telemetry, None)
            return
        navigator, (east, north, up) = self._site.navigator, telemetry.velocity
        way_home = self._flight.homing.way_home if self._flight else 0.0
        self._gauge.read(now, telemetry, navigator.airframe, navigator.load(math.hypot(east, north), up), way_home)

    def _idle(self) -> Idle:
        refilled = self._gauge.refilled
        return _IDLE if refilled is None else Idle(refilled)

    def _state(self) -> State:
        if not self._telemetry.heard:
            return "unknown"
        if self._telemetry.taken_over:
            return "pilot"
        return "air" if self._telemetry.airborne else "ground"

    def _left(self, site: Site, *, evades: bool = False) -> float:
        return time_left(site.navigator.airframe, self._gauge.charge or 0.0, self._drain(site), evades=evades)

    def _charge(self, site: Site, *, evades: bool = False) -> Charge:
        rate = max(self._drain(site), 1 / site.briefing.airframe.endurance)
        return Charge(self._left(site, evades=evades), (self._gauge.charge or 0.0) / rate)

    def _drain(self, site: Site) -> float:
        exposed = self._flight.homing.exposed if self._flight else 1.0
        return self._wind.drain(self._gauge.rate, site.briefing.airframe, exposed)

    def _clock_stepped(self, seconds: float) -> None:
        """It flies on just as it would have, and tells the coordinator that way in the new time."""
        if (flight := self._flight) and flight.launched and not flight.interrupted:
            flight.escape = flight.guidance.route.delayed(seconds)
            flight.guidance = Guidance(flight.escape, self._ground, flight.guidance.late)
            flight.homing = Homing(flat(flight.escape.destination), flight.order.escape_height, flight.homing.pads)
        self._set_flight(flight if flight and flight.launched else None)
        self._trail = Trail()

    def _recall(self, memory: FlightMemory) -> None:
        """It counts as launched, so an agent that finds itself on the ground drops it."""
        self._brief(memory.briefing)
        self._take(memory.order)
        if flight := self._flight:
            flight.launched = flight.interrupted = True
            flight.escape = memory.escape
            flight.guidance = Guidance(memory.escape, self._ground) if memory.escape else flight.guidance
            self._set_flight(flight)
        self.memory = memory

    def _brief(self, briefing: Briefing) -> None:
        if briefing.same_terrain:
            if self._site is None or self._site.briefing.id[0] != briefing.id[0]:
                return
            briefing = replace(briefing, terrain=self._site.briefing.terrain, same_terrain=False)
        site = self._site = Site.of(briefing)
        self._ground, self.backstop, self._report_every = site.navigator.ground, site.backstop, briefing.report_every
        self._wind.expect(briefing.winds)
        self._gauge.full_charge, self._gauge.setup = briefing.full_charge, briefing.setup
        self._set_flight(self._flight)

    def _take(self, order: Order) -> None:
        old, flight = self._flight, None
        self._photographer.follow(order)
        if order.route:
            guidance = Guidance(order.route, self._ground)
            if old:
                guidance.carry_on(old.guidance, order.absorbs)
            homing = Homing(flat(order.route.destination), order.escape_height, order.other_pads)
            flight = _Flight(
                order,
                guidance,
                homing,
                GiveWay(homing.pad),
                Shelter(order),
                launched=bool(old and old.launched),
            )
        self._set_flight(flight)

    def _set_flight(self, flight: _Flight | None) -> None:
        self._flight, site = flight, self._site
        if flight:
            flight.hover = None
        if flight and flight.escape and flight.homing.turns_aside(flight.escape):
            flight.give_way = GiveWay(flight.homing.pad)
        self.memory = (
            FlightMemory(
                site.briefing, flight.order, flight.escape, self._time.offset, self._gauge.shortfall, self._datum
            )
            if flight and site
            else None
        )
        self._place_home()

    def _place_home(self) -> None:
        """It takes the height of its pad only after the take-off, whose height counts from home."""
        flight, site = self._flight, self._site
        home = site.frame.to_global(*flight.homing.pad) if flight and site else None
        height = (
            round(self._ground.height(*flight.homing.pad) - self._datum, 1) if flight and self._has_climbed else 0.0
        )
        if self.backstop and (self.backstop.home, self.backstop.home_height) != (home, height):
            self.backstop = replace(self.backstop, home=home, home_height=height)

    def _bar_to_launch(self, site: Site, now: float, t: float, overdue: float) -> str | None:
        if self._telemetry.taken_over:
            return "a pilot has taken over"
        if overdue > _TIME_TO_LIFT:
            return self._telemetry.problem or "it did not take off in time"
        if now - overdue - self._time.heard > _LIVE_LINK:
            return "the link was down at launch time"
        if not self._lifting and bars_launch(t, self._last_place, self._others(site, t), self._ground):
            return "another aircraft is in its way"
        return None

    def _own_place(self, telemetry: Telemetry) -> Vec:
        """With its height above the origin. Without a position, it is where it last had one."""
        return raised(self._last_place, telemetry.height + self._datum)

    def _place_of(self, exposure: Exposure | None, telemetry: Telemetry) -> Vec | None:
        if exposure is None or exposure.fix is None or self._site is None or telemetry.altitude is None:
            return None
        east, north = self._site.frame.to_local(*exposure.fix)
        height = telemetry.height + exposure.altitude - telemetry.altitude
        return east, north, height + self._datum - self._ground.height(east, north)

    def _others(self, site: Site, t: float) -> list[Other]:
        return self._neighbours.near(t, self._last_place, site.briefing.separation)

    def _fly(self, flight: _Flight, site: Site, t: float, now: float) -> Want:
        if self._telemetry.taken_over:
            flight.interrupted = True
            return _IDLE
        if flight.interrupted:
            if self._position is None or not self._telemetry.steerable:
                return _IDLE
            flight.interrupted, flight.hover, flight.must_land_at = False, None, math.inf
            flight.adrift |= not flight.guidance.rejoin(t, self._position, site.navigator.airframe.tube)
        site = flight.shelter.site(site, self._neighbours.contacts)
        if flight.adrift:
            way = self._position and flight.homing.escape(site, t, self._position, ZERO, self._charge(site))
            if not way:
                return _LAND
            spare = self._left(site) - site.navigator.cost(way)
            self._turn_home(flight, Route(way.origin, 0.0).held(min(WARNING, spare)).then(way), t)
        on_route = t - flight.guidance.late
        if on_route >= flight.guidance.lands and not self._waits_to_land(flight, now):
            return _LAND
        if not self._telemetry.steerable:
            flight.guidance.await_take_off(t)
            if flight.guidance.late > _TIME_TO_CLIMB:
                flight.guidance.lands = on_route
            return TakeOff(LAUNCH_HEIGHT, site.navigator.airframe.speed)
        others = self._others(site, t)
        if others or self._gauged_at == now:
            self._watch(flight, site, t, others)
        return self._setpoint(flight, site, t, now)

    def _waits_to_land(self, flight: _Flight, now: float) -> bool:
        """A gust or a pilot may have left it beside its pad, and the autopilot would land it there."""
        place, here = flight.guidance.route.destination, self._position
        if here is None or not self._telemetry.steerable or across(here, place) <= _OVER_ITS_PAD:
            return False
        flight.must_land_at = min(flight.must_land_at, now + _TIME_TO_CENTRE)
        return now < flight.must_land_at

    def _watch(self, flight: _Flight, site: Site, t: float, others: list[Other]) -> None:
        """Its charge, crewed aircraft, and the rest of the fleet."""
        charge, guidance = self._charge(site, evades=flight.order.evades and flight.escape is None), flight.guidance
        way = homeward = flight.homing.watch(site, guidance.route, t - guidance.late, charge, guidance.late)
        if contacts := self._neighbours.contacts:
            way = flight.shelter.keep_clear(t, guidance, contacts, site, flight.homing, charge, homeward)
        if way:
            self._refusal = self._refusal if homeward else _GAVE_WAY
            self._turn_home(flight, way, t)
        if others and (
            way := flight.give_way.keep_clear(t, flight.guidance, others, site.navigator, site.briefing, charge)
        ):
            self._refusal = _GAVE_WAY
            self._turn_home(flight, way, t)

    def _setpoint(self, flight: _Flight, site: Site, t: float, now: float) -> Setpoint:
        if flight.hover and flight.guidance.stands_still(t):
            return flight.hover
        windy = self._wind.speed > 0
        (east, north, height), velocity = flight.guidance.follow(
            t, self._position, windy=windy, motion=self._telemetry.velocity
        )
        if headway := flight.guidance.headway:
            allowed = site.navigator.speed(*flat(velocity)) / CRUISE_SHARE
            self._wind.feel(now, site.navigator.airframe.speed - headway, allowed - headway)
        aim = looking.aim(looks, (east, north, height), self._ground) if (looks := flight.order.looks) else None
        photo = None
        if flight.order.shoots and flight.escape is None:
            photographer, on_route = self._photographer, t - flight.guidance.late
            photographer.work(now, t, on_route, self._position)
            photo = photographer.wanted
            aim = aim or (looking.STRAIGHT_DOWN if photographer.is_near_work(on_route) else None)
        lat, lon = site.frame.to_global(east, north)
        setpoint = Setpoint(lat, lon, height - self._datum, velocity, aim, flight.guidance.acceleration, photo)
        flight.hover = setpoint if flight.guidance.stands_still(t) and not flight.order.shoots else None
        return setpoint

    def _turn_home(self, flight: _Flight, way: Route, t: float) -> None:
        flight.escape = way.delayed(t)
        flight.guidance = Guidance(flight.escape, self._ground)
        flight.adrift, flight.must_land_at = False, math.inf
        self._set_flight(flight)
