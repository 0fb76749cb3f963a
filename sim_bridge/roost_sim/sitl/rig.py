"""One vehicle's firmware, joined to its airframe, its pilot and its agent."""

import socket
from contextlib import ExitStack, closing
from pathlib import Path

from msgspec.structs import replace
from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.errors import InputError
from roost_protocol.flight.vectors import XY
from roost_sim.sitl.cockpit import Cockpit
from roost_sim.sitl.feed import Feed
from roost_sim.sitl.firmware import Firmware, Placement
from roost_sim.sitl.instance import Instance
from roost_sim.sitl.lines import StreamLine, line_on
from roost_sim.sitl.replica import Replica

_LOOPBACK = "127.0.0.1"


class Rig:
    def __init__(self, binary: Path, firmware: Firmware, placement: Placement, pad: XY, folder: Path) -> None:
        self.aircraft = Replica(placement.vehicle, pad)
        self.cockpit = Cockpit(firmware, self.aircraft, placement.system)
        self.is_on = False
        self._binary, self._firmware, self._placement, self._folder = binary, firmware, placement, folder
        self._running = ExitStack()
        self.switch_on(fresh=True)
        listener = socket.create_server((_LOOPBACK, 0))
        self.address = f"tcp:{_LOOPBACK}:{listener.getsockname()[1]}"
        self._agent = StreamLine(listener)

    @property
    def knows_its_place(self) -> bool:
        return self._firmware.knows_its_place(self.feed.latest)

    @property
    def version(self) -> str:
        """Such as `ArduCopter 4.6.2`."""
        if not (told := self.feed.latest.get("AUTOPILOT_VERSION")):
            return self._firmware.name
        *numbers, kind = told.flight_sw_version.to_bytes(4)
        stage = "" if kind == mavlink.FIRMWARE_VERSION_TYPE_OFFICIAL else " (not a release)"
        return f"{self._firmware.name} {'.'.join(map(str, numbers))}{stage}"

    def switch_on(self, *, fresh: bool = False) -> None:
        firmware, running = self._firmware, self._running
        placement = self._placement._replace(vehicle=replace(self._placement.vehicle, charge=self.aircraft.charge))
        launch = firmware.launch(self._binary, placement)
        self._instance = running.enter_context(closing(Instance(self._binary, launch, self._folder, fresh=fresh)))
        sensors, companion, feed = self._instance.sockets
        rates = {mavlink.MAVLINK_MSG_ID_HEARTBEAT: 4.0, firmware.estimator_message: 1.0}
        self._companion = running.enter_context(closing(line_on(companion)))
        self.feed = running.enter_context(closing(Feed(line_on(feed), placement.system, rates)))
        self.wiring = running.enter_context(closing(firmware.wire(sensors, self.feed, self.aircraft, placement)))
        self.is_on = True

    def switch_off(self) -> None:
        self._running.close()
        self.is_on = self.aircraft.armed = False

    def close(self) -> None:
        self.switch_off()
        self._agent.close()

    def relay(self) -> None:
        """Between the agent and the firmware, byte for byte."""
        sent = self._agent.read()
        if self.is_on:
            self.cockpit.overhear(sent)
            self._agent.write(self._companion.read())
            self._companion.write(sent)

    def step(self) -> None:
        wiring = self.wiring
        self.aircraft.body.advance(wiring.step, wiring.throttles)
        wiring.sense()

    def begin_tick(self, wind: XY) -> None:
        body = self.aircraft.body
        body.wind, body.is_powered = (wind[1], wind[0]), self.aircraft.charge > 0
        self.wiring.sense_slowly(self.cockpit.work(self.feed))

    def end_tick(self) -> None:
        self.feed.read()
        self.aircraft.armed = self.feed.armed or self.aircraft.flying
        self.aircraft.is_blind = self.aircraft.armed and not self.aircraft.has_gps
        if self.feed.autopilot not in (None, self._firmware.autopilot):
            raise self.failure(f"is another firmware: its heartbeat says autopilot {self.feed.autopilot}")
        self.require_alive()

    def require_alive(self) -> None:
        if (status := self._instance.exit_status) is not None:
            raise self.failure(f"exited with status {status}")

    def failure(self, what: str) -> InputError:
        head = f"--sitl {self._binary}, started as {self._firmware.name} for {self.aircraft.id}, {what}"
        return InputError("\n  ".join([head, *self._instance.last_words()]))
