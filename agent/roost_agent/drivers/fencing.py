"""Makes the zones act on the autopilot: readies its home, uploads them, and switches them on."""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Backstop, LatLon
from roost_agent.drivers.commands import Exchange
from roost_agent.drivers.fence import FenceUpload
from roost_agent.drivers.outgoing import HOME_HERE, Address, Command
from roost_agent.drivers.setup.firmware import Firmware

_DROPPED = "Geofence invalid"
_AFTER_REFUSAL = 1.0  # s


class Fencing:
    def __init__(self, firmware: Firmware, backstop: Backstop) -> None:
        self.upload = FenceUpload(backstop, vetted=firmware.vets_fence_by_home)
        self._vetted = self._home_due = firmware.vets_fence_by_home and bool(self.upload.vertices)
        self._exchange = Exchange()
        self._is_outside = self._switched_on = False
        self._retry_at = -math.inf

    def switch_on_again(self) -> None:
        self._switched_on = False

    def take(self, now: float, answer: MAVLink_message) -> None:
        kind = answer._header.msgId
        if kind == mavlink.MAVLINK_MSG_ID_STATUSTEXT:
            if self._vetted and answer.text.startswith(_DROPPED):
                self.upload.refuse(now, answer.text.strip())
                self._home_due = True
        elif kind != mavlink.MAVLINK_MSG_ID_COMMAND_ACK:
            self.upload.take(now, answer)
        elif outcome := self._exchange.settle(answer):
            if not outcome.accepted:
                self._retry_at = now + _AFTER_REFUSAL
            elif outcome.command == HOME_HERE:
                self._home_due = False
            else:
                self._switched_on = True

    def poll(self, now: float, to: Address, fix: LatLon | None) -> list[MAVLink_message]:
        """Until the upload is done."""
        if not self._home_due:
            return self.upload.poll(now, to)
        self._is_outside = fix is not None and not self.upload.admits(fix)
        return [] if fix is None or self._is_outside else self.command(now, to, HOME_HERE)

    def command(self, now: float, to: Address, command: Command) -> list[MAVLink_message]:
        return self._exchange.pursue(now, to, command) if now >= self._retry_at else []

    def is_off(self, switch: Command | None) -> bool:
        return switch is not None and not self._switched_on

    def finding(self, switch: Command | None) -> str | None:
        if self._is_outside:
            return "the aircraft stands outside the fence or in a keep-out, so the autopilot would drop that zone"
        return self.upload.finding() or ("the fence is not yet switched on" if self.is_off(switch) else None)
