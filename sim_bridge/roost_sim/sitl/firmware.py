"""What the launcher must know of a firmware's SITL build."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from socket import socket
from typing import TYPE_CHECKING, NamedTuple, Protocol

from pymavlink.dialects.v20.all import MAVLink_message

from roost_mission.model import Vehicle
from roost_protocol.flight.frame import Frame
from roost_sim.sitl.replica import Replica

if TYPE_CHECKING:
    from roost_sim.sitl.feed import Feed

Settings = Mapping[str, float]  # the firmware's parameters, by name


class Placement(NamedTuple):
    """One vehicle's instance."""

    vehicle: Vehicle
    system: int  # its MAVLink id
    frame: Frame
    lat: float
    lon: float
    settings: Settings  # those that its owner would load, to which the simulated hardware's are added
    has_camera: bool = False


class Launch(NamedTuple):
    """Paths in it are relative to the instance's folder."""

    arguments: list[str]
    files: Mapping[str, str]
    stores: Sequence[str]  # the files in which it keeps things from one boot to the next
    ports: tuple[str, str, str]  # that it calls: for its sensors and motors, for the agent, and for the feed


class Sticks(NamedTuple):
    """A pilot's radio, with the other sticks centred. Each is a pulse in microseconds."""

    throttle: int
    mode_switch: int


class Wiring(Protocol):
    """Its sensors and motors. Its clock moves only with its sensors' readings, so it cannot run ahead."""

    step: float  # s between readings
    answers: int  # how many readings it has answered
    throttles: Sequence[float]

    def fileno(self) -> int:
        """Readable when there may be an answer."""

    def is_waiting(self) -> bool:
        """Whether it is ready for the next reading."""

    def sense(self) -> None:
        """Sends the next reading."""

    def sense_slowly(self, sticks: Sticks | None) -> None:
        """Once a tick: the pack, the radio if there is one, and whether there are satellites."""

    def close(self) -> None: ...


class Firmware(Protocol):
    name: str
    program: str  # what its makers call the binary
    autopilot: int  # in its heartbeat
    steered_mode: int  # in which it obeys setpoints
    hover_mode: tuple[int, int]  # as a ground station commands it
    idle_throttle: int  # where a pilot leaves that stick for a launch
    estimator_message: int

    def launch(self, binary: Path, placement: Placement) -> Launch: ...

    def wire(self, bound: socket, feed: "Feed", aircraft: Replica, placement: Placement) -> Wiring: ...

    def knows_its_place(self, latest: Mapping[str, MAVLink_message]) -> bool:
        """From the latest message of each kind."""
