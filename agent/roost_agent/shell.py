"""Joins the agent's core to its link, its driver, its store and the clock."""

import math
from collections.abc import Callable

from msgspec.structs import replace
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.core import AgentCore
from roost_agent.drivers.base import Backstop, Driver
from roost_agent.drivers.detect import AnyAutopilot
from roost_agent.memory import AgentMemory, Store
from roost_agent.steady import SteadyClock
from roost_protocol.clock import TICK
from roost_protocol.flight.config import REPORT_AT_REST, REPORT_EVERY
from roost_protocol.links import AgentLink, Link, PeerLink

_CALLS, _CALL_INTERVAL = 20, 0.04  # at the start, since the first reports only connect and earn a session


class Agent:
    def __init__(
        self,
        link: AgentLink,
        autopilot: Link[MAVLink_message, MAVLink_message],
        store: Store | None = None,
        port_trouble: Callable[[], str | None] | None = None,
        peers: PeerLink | None = None,
    ) -> None:
        self._peers, self._peer_key, self._spoke = peers, b"", -math.inf
        self._link, self._autopilot, self._store, self._port_trouble = link, autopilot, store, port_trouble
        self._saved = store.load() if store else AgentMemory()
        self.core = AgentCore(self._saved.flight, self._saved.album, gauge_follows_load=self._saved.gauge_follows_load)
        self._driver: Driver = AnyAutopilot(self._saved.driver)
        self._pilot_had_it = self._saved.driver.taken_over
        self._backstop: Backstop | None = None
        self._calls_left = _CALLS
        self._clock = SteadyClock()
        self._reported = self._worked_at = -math.inf
        self._pause = self._longest_pause = TICK  # until it next has work; news cuts the first short
        self._told: object = None
        self._promised = REPORT_EVERY  # by the latest report, until the next

    def tick(self, now: float) -> None:
        """Every `TICK`. One that stands or hovers leaves some of them out, until the coordinator has news."""
        if 0 < now - self._worked_at < self._pause - TICK / 2:
            self.listen(now)
            if self._pause > TICK:
                return
        self._worked_at = now
        core, driver = self.core, self._driver
        heard = self._autopilot.receive()
        now = self._clock.read(now, heard, self._longest_pause)
        driver.receive_all(now, heard, self._longest_pause)
        telemetry = driver.state(now)
        if self._port_trouble and (cause := self._port_trouble()):  # whatever the driver finds follows from it
            telemetry = replace(telemetry, problem=cause, findings=(cause,))
        core.sense(now, telemetry)
        self._listen(now)
        if self._peers:
            self._confer(now, self._peers)
        if telemetry.lands_blind and core.breaks_off_landing(now):
            driver.hand_back(now)
        want = core.steer(now)
        if core.backstop is not self._backstop and core.backstop:
            self._backstop = core.backstop
            driver.back_up(core.backstop)
        messages = driver.poll(now, want)
        if self._store:
            self._remember(self._store)
        # Its heartbeat would keep the autopilot's failsafe from bringing home a flight that nobody steers.
        for message in () if core.is_a_stranger and not self._pilot_had_it else messages:
            self._autopilot.send(message)
        self._report_if_due(now)
        self._pause = self._longest_pause = self._pause_at(now)

    def stream(self, now: float) -> None:
        """Between ticks, 20 times a second or more."""
        for message in self._driver.stream(now + self._clock.correction):
            self._autopilot.send(message)

    def listen(self, now: float) -> None:
        """Between ticks, to set the clock better: a beacon that waits looks like a slow link."""
        now += self._clock.correction
        self._listen(now)
        if self._calls_left and self.core.backstop is None and now - self._reported > _CALL_INTERVAL:
            self._calls_left, self._reported = self._calls_left - 1, now
            self._link.send(self.core.report(now))

    def _report_if_due(self, now: float) -> None:
        core = self.core
        every, quiet = core.report_every, now - self._reported + TICK / 2
        rare = every > REPORT_EVERY
        if quiet > every or quiet > self._promised or (rare and quiet > REPORT_EVERY and core.news != self._told):
            self._reported, self._promised, self._told = now, every, core.news if rare else None
            self._link.send(core.report(now))

    def _pause_at(self, now: float) -> float:
        if self.core.is_idle:
            longest = REPORT_AT_REST
        elif self._driver.longest_pause > TICK and self.core.hovers(now):
            longest = self._driver.longest_pause
        else:
            return TICK
        return max(TICK, min(longest, self._reported + self._promised - now))

    def _remember(self, store: Store) -> None:
        saved, core, driver = self._saved, self.core, self._driver.memory
        flight, album, follows_load = core.memory, core.album, core.gauge_follows_load
        # Acknowledgements wait for the next write, or the landing: a capture that is sent twice counts once.
        is_album_due = album is not saved.album and (album.count != saved.album.count or not (flight or album.captures))
        if (
            flight is not saved.flight
            or is_album_due
            or driver != saved.driver
            or follows_load != saved.gauge_follows_load
        ):
            self._saved = AgentMemory(flight, driver, follows_load, album)
            store.save(self._saved)

    def _confer(self, now: float, peers: PeerLink) -> None:
        core = self.core
        if core.peer_key != self._peer_key:
            self._peer_key = core.peer_key
            peers.rekey(core.peer_key)
        for name, heard in peers.receive():
            core.overhear(now, name, heard, goes_first=name < peers.vehicle)
        if now - self._spoke + TICK / 2 > REPORT_EVERY and (intent := core.intent(now)):
            self._spoke = now
            peers.send(intent)

    def _listen(self, now: float) -> None:
        for beacon in self._link.receive():
            self.core.hear(now, beacon)
            if beacon.order or beacon.briefing or beacon.asks_order or beacon.nearby:
                self._pause = TICK
            if beacon.handed_back is not None and self.core.is_handed_back(beacon):
                self._driver.hand_back(now)
