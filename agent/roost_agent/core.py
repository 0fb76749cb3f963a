"""The agent as a state machine: beacons and telemetry go in; reports, and what the driver should do, come out."""

import math

from msgspec.structs import replace

from roost_agent import orders
from roost_agent.battery.gauge import Gauge
from roost_agent.drivers.base import Backstop, Idle, TakeOff, Telemetry, Want
from roost_agent.flight import IDLE, LAND, Flight
from roost_agent.give_way import bars_launch
from roost_agent.guidance import Guidance
from roost_agent.memory import FlightMemory
from roost_agent.neighbours import LOOK_AHEAD
from roost_agent.photographer import Album, Photographer
from roost_agent.site import Site
from roost_agent.situation import Situation
from roost_agent.timekeeper import Timekeeper
from roost_agent.trail import Trail
from roost_protocol.clock import TICK
from roost_protocol.flight.config import LAUNCH_HEIGHT, REPORT_AT_REST, REPORT_EVERY
from roost_protocol.flight.energy import time_left
from roost_protocol.flight.terrain import FLAT
from roost_protocol.flight.vectors import ZERO, add, flat
from roost_protocol.links.messages import INTENT_STEP, NO_ORDER, Beacon, Briefing, Intent, Order, OrderId, Report, State

_LIVE_LINK = 6.0  # s since a report was answered
_PROMPT_ANSWER = 1.0  # s
_CLOCK_STEP = 2.0
_TIME_TO_HEAR = 10.0  # s after a reboot in the air, before it goes home without knowing the time
_TIME_TO_LIFT = 4.0  # s after its launch time; any later, its airspace is another's
_GAVE_WAY = "it gave way to another aircraft"


class AgentCore:
    def __init__(
        self, memory: FlightMemory | None = None, album: Album | None = None, *, gauge_follows_load: bool = False
    ) -> None:
        self.memory = memory  # a new object whenever it changes, as is the next
        self.backstop: Backstop | None = None
        self._report_every = REPORT_EVERY
        self._time = Timekeeper(memory.offset if memory else None)
        gauge = Gauge(memory.shortfall if memory else 0.0, follows_load=gauge_follows_load)
        self._situation = Situation(gauge, memory.datum if memory else 0.0)
        self._trail = Trail()
        self._photographer = Photographer(album or Album())
        self._site: Site | None = None
        self._ground = FLAT
        self._flight: Flight | None = None
        self._answered = NO_ORDER
        self._refusal: str | None = None
        self._lifting = False  # it has asked for a take-off, and has not been seen down since
        self._taken_over_at = self._began = math.inf
        self._has_climbed = memory is not None
        self._seen_down = self._order_is_asked = False
        if memory:
            self._recall(memory)

    def sense(self, now: float, telemetry: Telemetry) -> None:
        situation, earlier = self._situation, self._situation.telemetry
        way_home = self._flight.homing.way_home if self._flight else 0.0
        situation.sense(now, telemetry, self._site, self._time.offset, way_home)
        if self._photographer.wanted is not None:
            self._photographer.settle(now, telemetry.exposure, situation.place_of(telemetry.exposure, self._site))
        self._seen_down |= telemetry.heard and not telemetry.armed
        if earlier.airborne and not telemetry.airborne:
            self._lifting = False
        if telemetry.taken_over != earlier.taken_over:
            self._taken_over_at = now if telemetry.taken_over else math.inf
        if telemetry.steerable != self._has_climbed and (
            telemetry.steerable or (telemetry.heard and not telemetry.airborne)
        ):
            self._has_climbed = telemetry.steerable
            self._place_home()

    def hear(self, now: float, beacon: Beacon) -> None:
        before = self._time.offset
        if is_latest := beacon.echo >= self._time.heard:
            self._situation.neighbours.relayed = beacon.nearby
        self._time.learn(beacon.echo, beacon.t, now)
        if before is not None and self._time.offset is not None and abs(self._time.offset - before) > _CLOCK_STEP:
            self._clock_stepped(self._time.offset - before)
        if beacon.marks_until is not None:
            self._trail.acknowledge(beacon.marks_until)
        if beacon.captures_until:
            self._photographer.acknowledge(beacon.captures_until)
        self._order_is_asked = beacon.asks_order
        flight, (for_order, spare) = self._flight, beacon.spare_pad or (None, None)
        if is_latest and spare and flight and for_order == self._flying and flight.homing.takes_spare(spare):
            self._set_flight(flight)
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
            self._situation.neighbours.hear(t, name, intent, goes_first=goes_first, ground=below)

    def intent(self, now: float) -> Intent | None:
        """For the other agents, while it is in the air."""
        situation, flight, t = self._situation, self._flight, self._time.mission_time(now)
        telemetry = situation.telemetry
        if t is None or not telemetry.airborne or situation.last_place is ZERO:
            return None
        here = situation.own_place
        if flight is None or flight.interrupted or situation.position is None:
            return Intent(t, (here, add(here, telemetry.velocity, INTENT_STEP)), steered=False)
        ahead = flight.guidance.intended(t, INTENT_STEP, 1 + round(LOOK_AHEAD / INTENT_STEP))
        return Intent(t, (here, *ahead[1:]), telemetry.steerable and t - flight.guidance.late < flight.guidance.lands)

    @property
    def gauge_follows_load(self) -> bool:
        return self._situation.gauge.follows_load

    @property
    def album(self) -> Album:
        return self._photographer.album

    @property
    def peer_key(self) -> bytes:
        return self._site.briefing.peer_key if self._site else b""

    @property
    def is_a_stranger(self) -> bool:
        """It has started in the air, and knows nothing of the flight."""
        return self._situation.telemetry.airborne and not self._seen_down and self._flight is None

    @property
    def is_idle(self) -> bool:
        """It stands fit to launch, and has no order."""
        telemetry = self._situation.telemetry
        return self._flight is None and self._site is not None and not (telemetry.armed or telemetry.findings)

    def hovers(self, now: float) -> bool:
        t = self._time.mission_time(now)
        return self._flight is not None and t is not None and self._flight.hovers(t)

    def is_handed_back(self, beacon: Beacon) -> bool:
        """Once for each take-over, and only if the operator spoke after it began."""
        began = self._time.mission_time(self._taken_over_at)
        if beacon.handed_back is None or began is None or beacon.handed_back < began:
            return False
        self._taken_over_at += beacon.handed_back - began + 1.0
        return True

    def breaks_off_landing(self, now: float) -> bool:
        """To be asked during a blind landing."""
        flight, site, t = self._flight, self._site, self._time.mission_time(now)
        return bool(flight and site and t is not None and flight.breaks_off_landing(site, t))

    def steer(self, now: float) -> Want:
        self._began = min(self._began, now)
        if self._flight and self._time.offset is None and now > self._began + _TIME_TO_HEAR:
            self._time.offset, self._flight.adrift = 0.0, True
        flight, site, t = self._flight, self._site, self._time.mission_time(now)
        telemetry = self._situation.telemetry
        if flight is None or site is None or t is None:
            return LAND if telemetry.airborne and self._lifting else self._idle()
        if flight.interrupted and not telemetry.heard:
            return IDLE
        if telemetry.airborne:
            if not flight.launched:
                flight.launched = True
                self._set_flight(flight)
            if flight.order.trail and self._situation.position:
                self._trail.mark(t, self._situation.position)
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
        situation, flight, site = self._situation, self._flight, self._site
        every, telemetry, gauge = self.report_every, situation.telemetry, situation.gauge
        answered = now - self._time.heard <= every + _PROMPT_ANSWER
        drain = situation.drain(site, flight.homing.exposed if flight else 1.0) if site else 0.0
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
            position=situation.position,
            velocity=telemetry.velocity,
            charge=gauge.charge,
            drain=drain,
            wind=situation.wind.speed,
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
            contacts=situation.neighbours.contacts,
            captures=captures,
            more_captures=len(captures) < len(self.album.captures),
            last_fix=situation.last_fix(self._time.offset),
        )

    @property
    def report_every(self) -> float:
        is_at_rest = self.is_idle and not self.album.captures and self._trail.is_empty and self._time.doubt < TICK
        return max(self._report_every, REPORT_AT_REST) if is_at_rest else self._report_every

    @property
    def news(self) -> object:
        """It changes with anything that the coordinator waits for, or must keep others clear of."""
        flight, telemetry = self._flight, self._situation.telemetry
        course = flight and (flight.order.id, flight.escape, round(flight.guidance.late + flight.guidance.pause))
        answers = self._site and self._site.briefing.id, self._answered, self._order_is_asked
        return self._state(), self._situation.position is None, telemetry.problem is None, course, answers

    def condition(self, now: float) -> str:
        """In words, for the log."""
        link = "in touch with" if now - self._time.heard < _LIVE_LINK else "waiting for"
        states = {"unknown": "no autopilot is heard", "ground": "on the ground", "air": "flying", "pilot": "taken over"}
        return "; ".join([states[self._state()], f"{link} the coordinator", *self._situation.telemetry.findings])

    @property
    def _flying(self) -> OrderId:
        return self._flight.order.id if self._flight else NO_ORDER

    def _idle(self) -> Idle:
        refilled = self._situation.gauge.refilled
        return IDLE if refilled is None else Idle(refilled)

    def _state(self) -> State:
        telemetry = self._situation.telemetry
        if not telemetry.heard:
            return "unknown"
        if telemetry.taken_over:
            return "pilot"
        return "air" if telemetry.airborne else "ground"

    def _clock_stepped(self, seconds: float) -> None:
        if (flight := self._flight) and self._site and flight.launched and not flight.interrupted:
            flight.clock_stepped(self._site, seconds)
        self._set_flight(flight if flight and flight.launched else None)
        self._trail = Trail()

    def _recall(self, memory: FlightMemory) -> None:
        """It counts as launched, so an agent that finds itself on the ground drops it."""
        self._brief(memory.briefing)
        self._take(memory.order)
        if (flight := self._flight) and self._site:
            flight.launched = flight.interrupted = True
            flight.homing.spare = memory.spare
            if memory.escape:
                flight.leave_by(self._site, memory.escape)
            self._set_flight(flight)
        self.memory = memory

    def _brief(self, briefing: Briefing) -> None:
        if briefing.same_terrain:
            if self._site is None or self._site.briefing.id[0] != briefing.id[0]:
                return
            briefing = replace(briefing, terrain=self._site.briefing.terrain, same_terrain=False)
        site = self._site = Site.of(briefing)
        self._ground, self.backstop, self._report_every = site.navigator.ground, site.backstop, briefing.report_every
        self._situation.wind.expect(briefing.winds)
        gauge = self._situation.gauge
        gauge.full_charge, gauge.setup = briefing.full_charge, briefing.setup
        self._set_flight(self._flight)

    def _take(self, order: Order) -> None:
        old, flight = self._flight, None
        self._photographer.follow(order)
        if order.route:
            guidance = Guidance(order.route, self._ground)
            if old:
                guidance.carry_on(old.guidance, order.absorbs)
            flight = Flight(order, guidance, self._situation, self._photographer)
            flight.launched = bool(old and old.launched)
        self._set_flight(flight)

    def _set_flight(self, flight: Flight | None) -> None:
        self._flight, site = flight, self._site
        if flight and site:
            flight.aim_afresh()
            shortfall, datum = self._situation.gauge.shortfall, self._situation.datum
            self.memory = FlightMemory(
                site.briefing, flight.order, flight.escape, self._time.offset, shortfall, datum, flight.homing.spare
            )
        else:
            self.memory = None
        self._place_home()

    def _place_home(self) -> None:
        """It takes the height of its pad only after the take-off, whose height counts from home."""
        flight, site = self._flight, self._site
        home = site.frame.to_global(*flight.homing.pad) if flight and site else None
        datum = self._situation.datum
        height = round(self._ground.height(*flight.homing.pad) - datum, 1) if flight and self._has_climbed else 0.0
        if self.backstop and (self.backstop.home, self.backstop.home_height) != (home, height):
            self.backstop = replace(self.backstop, home=home, home_height=height)

    def _bar_to_launch(self, site: Site, now: float, t: float, overdue: float) -> str | None:
        situation = self._situation
        if situation.telemetry.taken_over:
            return "a pilot has taken over"
        if overdue > _TIME_TO_LIFT:
            return situation.telemetry.problem or "it did not take off in time"
        if now - overdue - self._time.heard > _LIVE_LINK:
            return "the link was down at launch time"
        if not self._lifting and bars_launch(t, situation.last_place, situation.others(site, t), self._ground):
            return "another aircraft is in its way"
        return None

    def _fly(self, flight: Flight, site: Site, t: float, now: float) -> Want:
        escape, want = flight.escape, flight.steer(site, t, now)
        if flight.escape is not escape:
            self._refusal = _GAVE_WAY if flight.gave_way else self._refusal
            self._set_flight(flight)
        return want
