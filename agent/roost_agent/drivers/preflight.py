"""Checks how the autopilot is set up, and gives it the fence. All of this happens on the ground, disarmed."""

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Backstop
from roost_agent.drivers.commands import Exchange
from roost_agent.drivers.fence import FenceUpload
from roost_agent.drivers.firmware import Firmware
from roost_agent.drivers.outgoing import Address, Command
from roost_agent.drivers.parameters import Parameters, Rule, return_height

_ASK_VERSION = Command(mavlink.MAV_CMD_REQUEST_MESSAGE, (mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION,))
_MULTIROTORS = (
    mavlink.MAV_TYPE_QUADROTOR,
    mavlink.MAV_TYPE_HEXAROTOR,
    mavlink.MAV_TYPE_OCTOROTOR,
    mavlink.MAV_TYPE_TRICOPTER,
    mavlink.MAV_TYPE_DECAROTOR,
    mavlink.MAV_TYPE_DODECAROTOR,
    mavlink.MAV_TYPE_GENERIC_MULTIROTOR,
)
ANSWERS = frozenset(
    (
        mavlink.MAVLINK_MSG_ID_PARAM_VALUE,
        mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION,
        mavlink.MAVLINK_MSG_ID_MISSION_REQUEST,
        mavlink.MAVLINK_MSG_ID_MISSION_REQUEST_INT,
        mavlink.MAVLINK_MSG_ID_MISSION_ACK,
    )
)


class Preflight:
    def __init__(self, firmware: Firmware, vehicle_type: int, backstop: Backstop | None) -> None:
        self.busy = True
        self._firmware, self._vehicle_type = firmware, vehicle_type
        self._version: tuple[int, ...] | None = None
        self._exchange = Exchange()
        self._parameters = Parameters(bytewise=firmware.bytewise_integers)
        self._fence: FenceUpload | None = None
        self._site_rules: tuple[Rule, ...] = ()
        self._findings: list[str] | None = None
        if backstop:
            self.upload(backstop)

    def upload(self, backstop: Backstop) -> None:
        self._fence, self.busy, self._findings = FenceUpload(backstop), True, None
        least = backstop.return_height
        self._site_rules = (return_height(self._firmware.return_height, least),) if least else ()

    def reread(self) -> None:
        """A change made over another link may not have been announced on this one."""
        self._parameters.reopen()
        self.busy = True

    def take(self, now: float, answer: MAVLink_message) -> None:
        kind = answer._header.msgId
        if kind == mavlink.MAVLINK_MSG_ID_PARAM_VALUE:
            self._parameters.take(answer)
        elif kind == mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION:
            self._version = tuple(answer.flight_sw_version.to_bytes(4)[:3])
        elif self._fence:
            self._fence.take(now, answer)
        self.busy, self._findings = True, None

    def poll(self, now: float, to: Address) -> list[MAVLink_message]:
        rules = self._rules()
        names = self._parameters.open_names(rules)
        out = self._parameters.read(now, to, names)
        out += self._exchange.pursue(now, to, None if self._version else _ASK_VERSION)
        if self._fence and self._version and not self._unsupported():
            out += self._parameters.assign(now, to, rules) if self._fence.done else self._fence.poll(now, to)
        self.busy = bool(names or self.findings())
        return out

    def findings(self) -> list[str]:
        if self._findings is None:
            if unsupported := self._unsupported():
                self._findings = [unsupported]
                return self._findings
            self._findings = self._parameters.faults(self._rules())
            if self._version is None:
                self._findings.append(f"the autopilot has not yet given its firmware version; {self._needed()}")
            if self._fence and (finding := self._fence.finding()):
                self._findings.append(finding)
        return self._findings

    def _rules(self) -> tuple[Rule, ...]:
        firmware, fence = self._firmware, self._fence
        if fence is None or not fence.done:
            return firmware.rules
        return firmware.rules + self._site_rules + firmware.fence_rules(bool(fence.vertices), self._parameters.values)

    def _unsupported(self) -> str | None:
        if self._vehicle_type not in _MULTIROTORS:
            kind = mavlink.enums["MAV_TYPE"].get(self._vehicle_type)
            return f"the vehicle is of type {kind.name if kind else self._vehicle_type}; roost flies only multirotors"
        if self._version and self._version < self._firmware.oldest:
            return f"the firmware is {self._firmware.title} {'.'.join(map(str, self._version))}; {self._needed()}"
        return None

    def _needed(self) -> str:
        major, minor = self._firmware.oldest
        return f"roost needs {self._firmware.title} {major}.{minor} or newer"
