"""One firmware instance for each vehicle, all on the simulation's clock."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import ExitStack, asynccontextmanager, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from pymavlink.dialects.v20 import all as mavlink

from roost_mission.model import Mission
from roost_protocol.clock import TICK
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY
from roost_sim.simulation import Simulation
from roost_sim.sitl.firmware import Placement, Settings
from roost_sim.sitl.lockstep import Lockstep
from roost_sim.sitl.rig import Rig
from roost_sim.sitl.suitability import FIRMWARES, binaries_for

BEATS = 5  # in a tick; between them MAVLink is relayed, and agents may move their setpoints on
TIME_TO_BOOT = 180.0  # s on its own clock, to find its position

_SYSTEM_IDS = 250  # those above are ground stations' by custom


class SitlFleet:
    def __init__(self, rigs: Mapping[str, Rig]) -> None:
        self.addresses = {name: rig.address for name, rig in rigs.items()}
        self.replicas = {name: (rig.aircraft, rig.cockpit) for name, rig in rigs.items()}
        self._rigs = list(rigs.values())
        self._lockstep = Lockstep()

    @property
    def versions(self) -> list[str]:
        return sorted({rig.version for rig in self._rigs})

    async def boot(self) -> None:
        """Time 0 is when the last of them has found its position."""
        for _ in range(round(TIME_TO_BOOT / TICK)):
            await self._tick((0.0, 0.0), lambda elapsed: None)
            for rig in self._rigs:
                if "AUTOPILOT_VERSION" not in rig.feed.latest:
                    rig.feed.command(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION, 0)
            if not (late := [rig for rig in self._rigs if not rig.knows_its_place]):
                return
            # Start-up scripts take wall time, which the firmware's clock must not outrun by much.
            await asyncio.sleep(TICK / 5 if any(rig.feed.autopilot is None for rig in late) else 0)
        what = "sent no heartbeat" if late[0].feed.autopilot is None else "found no position"
        raise late[0].failure(f"{what} in {TIME_TO_BOOT:g} s")

    async def step(self, simulation: Simulation, now: float, between: Callable[[float], None]) -> None:
        """Through the tick that ends at `now`. `between` is called with the time of each beat within it."""
        if now > 0:
            await self._tick(simulation.world.weather.wind(now), lambda elapsed: between(now - TICK + elapsed))
        simulation.step(now)
        for rig in self._rigs:
            has_power = rig.aircraft.id not in simulation.world.unpowered and rig.aircraft.state != "lost"
            if has_power and not rig.is_on:
                rig.switch_on()
            elif rig.is_on and not has_power:
                rig.switch_off()

    async def _tick(self, wind: XY, between: Callable[[float], None]) -> None:
        running = [rig for rig in self._rigs if rig.is_on]
        for rig in running:
            rig.begin_tick(wind)
        for beat in range(BEATS):
            if beat:
                between(beat * TICK / BEATS)
            self._relay()
            await self._lockstep.advance(running, TICK / BEATS)
        self._relay()
        for rig in running:
            rig.end_tick()

    def _relay(self) -> None:
        for rig in self._rigs:
            rig.relay()


@asynccontextmanager
async def launched(
    mission: Mission, binaries: Sequence[Path], settings: Mapping[str, Settings], folder: Path | None
) -> AsyncIterator[SitlFleet]:
    """`settings` are by vehicle. Each works in a folder of its own under `folder`, or under a temporary one."""
    binary_of = binaries_for(mission, binaries)
    frame, has_camera = Frame(*mission.origin), bool(mission.tasks_with_photos)
    pads = {station.id: station.pads for station in mission.stations}
    with ExitStack() as stack:
        folder = folder or Path(stack.enter_context(TemporaryDirectory(prefix="roost-sitl-")))
        rigs = {}
        for n, vehicle in enumerate(mission.vehicles):
            pad, its_folder = pads[vehicle.station][vehicle.pad], folder / quote(vehicle.id, safe="")
            system, (lat, lon) = n % _SYSTEM_IDS + 1, frame.to_global(*pad)
            placement = Placement(vehicle, system, frame, lat, lon, settings[vehicle.id], has_camera)
            rig = Rig(binary_of[vehicle.firmware], FIRMWARES[vehicle.firmware], placement, pad, its_folder)
            rigs[vehicle.id] = stack.enter_context(closing(rig))
        fleet = SitlFleet(rigs)
        await fleet.boot()
        yield fleet
