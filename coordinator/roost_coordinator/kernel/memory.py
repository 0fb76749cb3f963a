"""What the coordinator keeps on disk, and starts again from."""

import math
from typing import NamedTuple

from msgspec import Struct

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.duty import Shift
from roost_mission.model import Event
from roost_protocol.flight.route import Route
from roost_protocol.links.messages import Capture, CaptureId, Order, OrderId


class Grant(Struct, frozen=True):
    order: Order
    route: Route | None  # only where the order has none, since it calls this one off
    pad: Pad
    shift: Shift | None


class Reservations(Struct, frozen=True):
    """Of one vehicle."""

    pad: Pad
    held: tuple[Pad, ...]
    flight: Grant | None
    proposed: Grant | None
    flown_until: float = -math.inf
    carried: bool = False
    spare: tuple[OrderId, Pad] | None = None


class Logged(NamedTuple):
    vehicle: str
    capture: Capture


class Photographed(Struct, frozen=True):
    latest: dict[str, CaptureId] = {}  # by vehicle
    taken: dict[str, int] = {}  # this and the next are by task
    missed: dict[str, int] = {}


class Checkpoint(Struct, frozen=True):
    events: int  # how many have been handled, in order of time
    progress: dict[str, bytes]  # of the tasks whose progress has changed
    captures: tuple[Logged, ...] = ()  # those that are new


class Memory(Struct, frozen=True):
    epoch: int = 1
    now: float = 0.0
    commands: tuple[Event, ...] = ()
    checkpoint: Checkpoint = Checkpoint(0, {})
    reservations: dict[str, Reservations] = {}
    photographed: Photographed = Photographed()
