"""A camera that the autopilot triggers and hears the shutter of, and how each firmware tells of a photo."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import cos, radians, sin
from random import Random
from typing import ClassVar

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.flight.vectors import Vec
from roost_sim.autopilot.commands import ACCEPTED, UNSUPPORTED, Params
from roost_sim.autopilot.port import Port
from roost_sim.world.aircraft import Aircraft

Locate = Callable[[float], MAVLink_message]  # gives a GLOBAL_POSITION_INT


class Camera(ABC):
    COMMAND: ClassVar[int]

    def __init__(self, aircraft: Aircraft, port: Port, random: Random, locate: Locate) -> None:
        self.photos: list[tuple[float, Vec]] = []  # when and where each was truly taken, since it was switched on
        self._aircraft, self._port, self._random, self._locate = aircraft, port, random, locate
        self._triggers = 0

    @abstractmethod
    def obey(self, params: Params, now: float) -> int: ...

    def _expose(self, now: float) -> bool:
        self._triggers += 1
        if (loss := self._aircraft.photo_loss) and self._random.random() < loss:
            return False
        self.photos.append((now, self._aircraft.position))
        return True


class CopterCamera(Camera):
    """It counts its triggers from 1. It has no intervalometer, which the real one has."""

    COMMAND = mavlink.MAV_CMD_IMAGE_START_CAPTURE

    def obey(self, params: Params, now: float) -> int:
        interval, count = params[1:3]
        if not (count == 1 or interval == count == 0):
            return UNSUPPORTED
        if self._expose(now):
            at = self._locate(now)
            place = at.lat, at.lon, at.alt / 1000, at.relative_alt / 1000
            index, flags = self._triggers & 0xFFFF, mavlink.CAMERA_FEEDBACK_PHOTO
            self._port.emit(
                mavlink.MAVLink_camera_feedback_message(
                    int(now * 1e6), 0, 0, index, *place, 0, 0, at.hdg / 100, 0, flags
                )
            )
        return ACCEPTED


class Px4Camera(Camera):
    """It counts from 0, and tells of each trigger, whether or not a photo comes of it."""

    COMMAND = mavlink.MAV_CMD_DO_DIGICAM_CONTROL

    def obey(self, params: Params, now: float) -> int:
        if params[4] != 1:
            return ACCEPTED
        index = self._triggers
        self._port.emit(mavlink.MAVLink_camera_trigger_message(int(now * 1e6), index))
        if self._expose(now):
            at = self._locate(now)
            half_turn = radians(at.hdg / 100) / 2
            pose = at.lat, at.lon, at.alt, at.relative_alt, [cos(half_turn), 0, 0, sin(half_turn)]
            self._port.emit(mavlink.MAVLink_camera_image_captured_message(at.time_boot_ms, 0, 1, *pose, index, 1, b""))
        return ACCEPTED
