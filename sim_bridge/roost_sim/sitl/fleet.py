"""One firmware instance for each vehicle, with one time and one truth made of theirs."""

import asyncio
import logging
import socket
from collections.abc import AsyncIterator, Sequence
from contextlib import ExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from roost_mission.model import Mission, Vehicle
from roost_protocol.clock import TICK
from roost_protocol.errors import InputError
from roost_protocol.frame import Frame
from roost_protocol.vectors import across
from roost_sim.simulation import Simulation
from roost_sim.sitl.feed import Feed
from roost_sim.sitl.firmware import LOOPBACK, Firmware, Placement
from roost_sim.sitl.instance import Instance, claimed_number
from roost_sim.sitl.replica import Replica
from roost_sim.sitl.suitability import firmware_for, located

PATIENCE = 30.0  # s of wall time for which an instance may say nothing
PAD_ERROR = 2.0  # m; PX4 keeps its starting point in 32-bit floats
CLOCK_SPREAD = 2.0  # s between two flying instances that is worth a warning

_log = logging.getLogger(__name__)


@dataclass
class _Member:
    placement: Placement
    instance: Instance
    feed: Feed
    offset: float = 0.0  # its time less ours

    @property
    def vehicle(self) -> Vehicle:
        return self.placement.vehicle

    @property
    def time(self) -> float:
        return (self.feed.time or 0.0) - self.offset

    def join_at(self, now: float) -> None:
        self.offset += self.time - now


class SitlFleet:
    def __init__(self, binary: Path, firmware: Firmware, frame: Frame, members: Sequence[_Member]) -> None:
        scheme = "tcp" if firmware.transport == socket.SOCK_STREAM else "udpout"
        self.addresses = {
            m.vehicle.id: f"{scheme}:{LOOPBACK}:{firmware.agent_port(m.placement.number)}" for m in members
        }
        self.aircraft: dict[str, Replica] = {}
        self._binary, self._firmware, self._frame, self._members = binary, firmware, frame, members
        self._reached = 0.0
        self._next_step = 0.0
        self._warned = False

    async def boot(self) -> None:
        """Our time 0 is when the last of them could fly."""
        first_heard: dict[str, float] = {}
        while True:
            self._read()
            for member in self._members:
                del member.feed.sightings[:-1]
                if member.feed.time is not None:
                    first_heard.setdefault(member.vehicle.id, member.time)
            if all(self._is_ready(member, first_heard.get(member.vehicle.id)) for member in self._members):
                break
            await asyncio.sleep(0.01)
        for member in self._members:
            member.join_at(0.0)
            self.aircraft[member.vehicle.id] = self._replica(member)

    def read_time(self) -> float:
        """That of the slowest instance that is armed. One that stands still cannot be late, so it sets no pace."""
        self._read()
        pacers = [member for member in self._members if member.feed.armed] or self._members[:1]
        times = [member.time for member in pacers]
        since, self._reached = self._reached, max(self._reached, min(times))
        for member in self._members:
            if all(member is not pacer for pacer in pacers):
                member.join_at(self._reached)
            if self._reached > since:
                self.aircraft[member.vehicle.id].expect(member.feed.sightings, since, self._reached)
                member.feed.sightings.clear()
        if max(times) - min(times) > CLOCK_SPREAD and not self._warned:
            self._warned = True
            _log.warning("the instances' clocks are drifting apart, which spoils their tracking; lower --speed")
        return self._reached

    def step(self, simulation: Simulation, now: float) -> None:
        """The referee gets every tick up to `now`, even those that the agents were too busy for."""
        while (tick := self._next_step) <= now:
            self._next_step += TICK
            for member in self._members:
                self.aircraft[member.vehicle.id].cue(tick, armed=member.feed.armed)
            simulation.step(tick)
        for member in self._members:
            aircraft = self.aircraft[member.vehicle.id]
            if not self._firmware.refills_on_disarm:
                member.feed.set_gauge(aircraft.charge)
            elif not aircraft.armed:
                aircraft.charge = 1.0

    def _read(self) -> None:
        for member in self._members:
            feed = member.feed
            feed.read()
            if (status := member.instance.exit_status) is not None:
                raise self._failure(member, f"exited with status {status}")
            if feed.autopilot not in (None, self._firmware.autopilot):
                raise self._failure(member, f"is another firmware: its heartbeat says autopilot {feed.autopilot}")
            if feed.silence > PATIENCE:
                what = "did not answer" if feed.autopilot is None else "did not tell its time and true position"
                raise self._failure(member, f"{what} on port {feed.port} for {PATIENCE:g} s")

    def _is_ready(self, member: _Member, first_heard: float | None) -> bool:
        feed = member.feed
        if first_heard is None or feed.autopilot is None or not feed.sightings:
            return False
        return feed.checks_pass or member.time - first_heard > self._firmware.settles_in

    def _replica(self, member: _Member) -> Replica:
        replica = Replica(member.vehicle, self._frame, member.feed.sightings.pop())
        pad = self._frame.to_local(member.placement.lat, member.placement.lon)
        if not (off := across(replica.position, pad)) <= PAD_ERROR:
            raise self._failure(member, f"started {off:,.0f} m from its pad; this build ignores the home it is given")
        return replica

    def _failure(self, member: _Member, what: str) -> InputError:
        head = f"--sitl {self._binary}, started as {self._firmware.name} for {member.vehicle.id}, {what}"
        return InputError("\n  ".join([head, *member.instance.last_words()]))


@asynccontextmanager
async def launched(mission: Mission, binary: Path, speed: float, folder: Path | None) -> AsyncIterator[SitlFleet]:
    """Each instance works in a folder of its own under `folder`, or under a temporary one."""
    binary = located(binary)
    firmware = firmware_for(mission, binary)
    frame = Frame(*mission.origin)
    pads = {station.id: station.pads for station in mission.stations}
    with ExitStack() as stack:
        folder = folder or Path(stack.enter_context(TemporaryDirectory(prefix="roost-sitl-")))
        members = []
        for vehicle in mission.vehicles:
            number = stack.enter_context(claimed_number(firmware))
            lat, lon = frame.to_global(*pads[vehicle.station][vehicle.pad])
            placement = Placement(vehicle, number, lat, lon, speed)
            instance = Instance(binary, firmware.launch(binary, placement), folder / quote(vehicle.id, safe=""))
            stack.callback(instance.close)
            members.append(_Member(placement, instance, stack.enter_context(closing(Feed(firmware, number)))))
        fleet = SitlFleet(binary, firmware, frame, members)
        await fleet.boot()
        yield fleet
