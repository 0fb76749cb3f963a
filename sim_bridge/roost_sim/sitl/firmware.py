"""What the launcher and the referee must know of a firmware's SITL build."""

from collections.abc import Mapping
from pathlib import Path
from socket import SocketKind
from typing import NamedTuple, Protocol

from pymavlink.dialects.v20.all import MAVLink_message

from roost_mission.model import Vehicle
from roost_protocol.vectors import Vec

LOOPBACK = "127.0.0.1"
FAILSAFE_DELAY = 45  # s that an aircraft hovers without its agent, before it returns
SPEED_SLACK = 1.25  # times the airspeed, which leaves room to catch up


class Placement(NamedTuple):
    """One vehicle's instance."""

    vehicle: Vehicle
    number: int  # the firmware derives its ports from this
    lat: float
    lon: float
    speed: float  # of its clock


class Launch(NamedTuple):
    """Paths in it are relative to the instance's folder."""

    arguments: list[str]
    environment: Mapping[str, str]
    files: Mapping[str, str]


class Sighting(NamedTuple):
    """Where the firmware's own physics has the aircraft."""

    lat: float
    lon: float
    altitude: float
    velocity: Vec


class Firmware(Protocol):
    name: str
    program: str  # what its makers call the binary
    autopilot: int  # in its heartbeat
    transport: SocketKind
    streams: Mapping[int, float]  # the rate that the referee wants of each message; 0 turns it off
    settles_in: float  # s from boot, after which its pre-arm checks are left to the agent
    refills_on_disarm: bool  # else its gauge is told the charge

    def launch(self, binary: Path, placement: Placement) -> Launch: ...

    def agent_port(self, number: int) -> int: ...

    def referee_port(self, number: int) -> int: ...

    def time_in(self, message: MAVLink_message) -> float | None: ...

    def sighting_in(self, message: MAVLink_message) -> Sighting | None: ...
