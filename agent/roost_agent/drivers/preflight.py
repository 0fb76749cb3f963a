"""Checks how the autopilot is set up, and gives it the fence. All of this happens on the ground, disarmed."""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.chemistry import CELLS
from roost_agent.drivers.base import Backstop, LatLon, Needs
from roost_agent.drivers.commands import Exchange
from roost_agent.drivers.fencing import Fencing
from roost_agent.drivers.outgoing import Address, Command
from roost_agent.drivers.parameters import Parameters
from roost_agent.drivers.setup.firmware import FenceSwitch, Firmware
from roost_agent.drivers.setup.rules import TO_THE_PAD, Rule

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
        mavlink.MAVLINK_MSG_ID_MISSION_COUNT,
        mavlink.MAVLINK_MSG_ID_MISSION_REQUEST,
        mavlink.MAVLINK_MSG_ID_MISSION_REQUEST_INT,
        mavlink.MAVLINK_MSG_ID_MISSION_ACK,
    )
)
_RALLY = mavlink.MAV_MISSION_TYPE_RALLY
_ASK_EVERY = 0.95  # s
_NO_SWITCH = FenceSwitch()


class Preflight:
    def __init__(self, firmware: Firmware, vehicle_type: int, backstop: Backstop | None) -> None:
        self.busy = True
        self.needs: Needs | None = None
        self.cells: int | None = None
        self.cell, self.full_cell = CELLS[None], math.inf
        self._firmware, self._vehicle_type = firmware, vehicle_type
        self._version: tuple[int, ...] | None = None
        self._exchange = Exchange()
        self._parameters = Parameters(bytewise=firmware.bytewise_integers)
        self._fencing: Fencing | None = None
        self._rally_points: int | None = None
        self._rally_is_open, self._ask_rally_at = True, -math.inf
        self._findings: list[str] | None = None
        self._known_rules: tuple[Rule, ...] | None = None
        if backstop:
            self.upload(backstop)

    def upload(self, backstop: Backstop) -> None:
        self._fencing, self.needs = Fencing(self._firmware, backstop), backstop.needs
        self._note_change()

    def reread(self) -> None:
        """A change made over another link may not have been announced on this one."""
        self._parameters.reopen()
        self._rally_is_open = self.busy = True

    def note_fence(self, *, is_on: bool) -> None:
        """A pilot's switch or a ground station may have turned it off."""
        if not is_on and not self.busy and self._fencing and self._fencing.upload.vertices and self._switch().command:
            self._fencing.switch_on_again()
            self._note_change()

    def take(self, now: float, answer: MAVLink_message) -> None:
        """One of `ANSWERS`, an ack or a text."""
        kind = answer._header.msgId
        if kind == mavlink.MAVLINK_MSG_ID_PARAM_VALUE:
            self._parameters.take(answer)
        elif kind == mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION:
            self._version = tuple(answer.flight_sw_version.to_bytes(4)[:3])
        elif getattr(answer, "mission_type", None) == _RALLY:
            self._note_rally(answer)
        elif self._fencing and kind != mavlink.MAVLINK_MSG_ID_MISSION_COUNT:
            self._fencing.take(now, answer)
        self._note_change()

    def poll(self, now: float, to: Address, fix: LatLon | None) -> list[MAVLink_message]:
        names = self._parameters.open_names(self._rules())
        out = self._parameters.read(now, to, names)
        out += self._exchange.pursue(now, to, None if self._version else _ASK_VERSION)
        if self._version and not self._unsupported():
            out += self._lists(now, to, fix)
        self._findings = self._known_rules = None
        self.busy = bool(names or self._rally_is_open or self.findings())
        return out

    def findings(self) -> list[str]:
        if self._findings is None:
            unsupported = self._unsupported()
            self._findings = [unsupported] if unsupported else self._faults()
        return self._findings

    def _note_change(self) -> None:
        values = self._parameters.values
        self.busy, self._findings, self._known_rules = True, None, None
        airframe = self.needs.airframe if self.needs else None
        chemistry = airframe.chemistry if airframe else None
        self.cell = CELLS[chemistry]
        self.cells = (airframe and airframe.cells) or self._firmware.cells(values, self.cell)
        self.full_cell = math.inf if chemistry else self._firmware.full_cell(values)

    def _note_rally(self, answer: MAVLink_message) -> None:
        if answer._header.msgId == mavlink.MAVLINK_MSG_ID_MISSION_COUNT:
            self._rally_points = answer.count
        elif getattr(answer, "type", None) == mavlink.MAV_MISSION_UNSUPPORTED:
            self._rally_points = 0
        self._rally_is_open = self._rally_points != 0

    def _lists(self, now: float, to: Address, fix: LatLon | None) -> list[MAVLink_message]:
        """The rally points wait for the fence, since an autopilot takes one transfer at a time."""
        fencing, switch = self._fencing, self._switch()
        if fencing and not fencing.upload.done:
            return fencing.poll(now, to, fix)
        out = []
        if fencing and self._parameters.have_been_tried(self._firmware.rules):
            out = self._parameters.assign(now, to, switch.settings)
            if switch.command and fencing.is_off(switch.command) and not self._parameters.faults(switch.settings):
                out += fencing.command(now, to, switch.command)
        if self._rally_is_open and now >= self._ask_rally_at:
            self._ask_rally_at = now + _ASK_EVERY
            out.append(to.message(mavlink.MAVLink_mission_request_list_message, _RALLY))
            out.append(to.message(mavlink.MAVLink_mission_ack_message, mavlink.MAV_MISSION_ACCEPTED, _RALLY))
        return out

    def _faults(self) -> list[str]:
        rules = self._rules()
        found = self._parameters.faults(rules)
        if self._version is None:
            found.append(f"the autopilot has not yet given its firmware version; {self._needed()}")
        if self._fencing and (finding := self._fencing.finding(self._switch().command)):
            found.append(finding)
        if self._rally_points:
            found.append(f"the autopilot has {self._rally_points} rally points; remove them, {TO_THE_PAD}")
        if not found and (self._rally_points is None or not self._parameters.have_been_tried(rules)):
            found.append("the autopilot's settings are not yet read")
        return found

    def _switch(self) -> FenceSwitch:
        if self.needs is None or self._fencing is None or not self._fencing.upload.done:
            return _NO_SWITCH
        return self._firmware.fence_switch(self.needs, self._parameters.values)

    def _rules(self) -> tuple[Rule, ...]:
        if self._known_rules is None:
            values = self._parameters.values
            for_the_site = self._firmware.site_rules(self.needs, values) if self.needs and values else ()
            self._known_rules = self._firmware.rules + for_the_site + self._switch().settings
        return self._known_rules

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
