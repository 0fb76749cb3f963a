"""Takes single photos by the MAVLink camera protocol.

A camera that is a MAVLink component of the aircraft is asked itself, and only its own word counts. Any other is
triggered by the autopilot. An ack says only that the command arrived, and PX4's CAMERA_TRIGGER only that a pulse went
out, so neither confirms a photo. No command is repeated, since that could take a second one.
"""

import math

from msgspec.structs import replace
from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import Exposure
from roost_agent.drivers.outgoing import Address, Command
from roost_agent.drivers.readings import Readings
from roost_protocol.flight.frame import Frame
from roost_protocol.links.plausibility import LONGEST_FILE_NAME

CAMERAS = range(mavlink.MAV_COMP_ID_CAMERA, mavlink.MAV_COMP_ID_CAMERA6 + 1)
CONFIRMATIONS = (mavlink.MAVLINK_MSG_ID_CAMERA_IMAGE_CAPTURED, mavlink.MAVLINK_MSG_ID_CAMERA_FEEDBACK)
CAPTURE_ONE = Command(mavlink.MAV_CMD_IMAGE_START_CAPTURE, (0, 0, 1))
SHOOT_ONCE = Command(mavlink.MAV_CMD_DO_DIGICAM_CONTROL, (0, 0, 0, 0, 1))

_HEARTBEAT_LIFE = 5.0  # s
_FARTHEST = 100.0  # m from where it was triggered; an autopilot that says more has no position to give
_SEQUENCES = 2**24  # a float holds no more


class Camera:
    def __init__(self, through_autopilot: Command) -> None:
        self.exposure: Exposure | None = None
        self._through_autopilot = through_autopilot
        self._components: dict[int, float] = {}  # until when each counts as there
        self._asked = 0  # the component
        self._awaited: Exposure | None = None
        self._triggered: int | None = None
        self._last_said: object = None

    def poll(self, now: float, autopilot: Address, number: int, readings: Readings) -> list[MAVLink_message]:
        if number == self._triggered:
            return []
        self._triggered, self._awaited = number, _as_it_stands(now, number, readings)
        there = [component for component, until in self._components.items() if now < until]
        self._asked = min(there, default=autopilot.component)
        # A camera passes over a command whose sequence number it has just had.
        numbered = replace(CAPTURE_ONE, params=(*CAPTURE_ONE.params, number % _SEQUENCES))
        return [Address(autopilot.system, self._asked).command(numbered if there else self._through_autopilot, 0)]

    def take(self, now: float, message: MAVLink_message) -> None:
        """From the autopilot, or from one of its `CAMERAS`."""
        kind, sender = message._header.msgId, message._header.srcComponent
        if kind == mavlink.MAVLINK_MSG_ID_HEARTBEAT:
            self._components[sender] = now + _HEARTBEAT_LIFE
        elif kind in CONFIRMATIONS and sender == self._asked:
            said, self._last_said = self._last_said, _identity(kind, message)
            if self._awaited and said != self._last_said:
                self.exposure, self._awaited = _answered(self._awaited, kind, message), None


def _as_it_stands(now: float, number: int, readings: Readings) -> Exposure:
    if (fix := readings.fix(now)) is None:
        return Exposure(number)
    east, north, up = (speed * readings.position_age(now) for speed in readings.velocity)
    return Exposure(number, False, Frame(*fix).to_global(east, north), readings.altitude + up, readings.heading)


def _identity(kind: int, message: MAVLink_message) -> object:
    """A ground station may ask for an old one again, and a router may double one."""
    if kind == mavlink.MAVLINK_MSG_ID_CAMERA_FEEDBACK:
        return message.img_idx, message.time_usec
    return message.image_index, message.time_boot_ms, message.capture_result


def _answered(asked: Exposure, kind: int, message: MAVLink_message) -> Exposure:
    if kind == mavlink.MAVLINK_MSG_ID_CAMERA_FEEDBACK:
        exposure = replace(asked, taken=message.flags != mavlink.CAMERA_FEEDBACK_BADEXPOSURE, index=message.img_idx)
        fix, altitude = (message.lat / 1e7, message.lng / 1e7), message.alt_msl
    else:
        index = message.image_index if message.image_index >= 0 else None
        file = "".join(filter(str.isprintable, message.file_url))[:LONGEST_FILE_NAME]
        exposure = replace(asked, taken=message.capture_result == 1, index=index, file=file)
        fix, altitude = (message.lat / 1e7, message.lon / 1e7), message.alt / 1000
    # The autopilot knows the place at the very moment. A camera has it at second hand, if at all.
    if message._header.srcComponent in CAMERAS or asked.fix is None or abs(fix[0]) > 90 or abs(fix[1]) > 180:
        return exposure
    is_near = math.hypot(*Frame(*asked.fix).to_local(*fix), altitude - asked.altitude) <= _FARTHEST
    return replace(exposure, fix=fix, altitude=altitude) if is_near else exposure
