"""Both ends repeat their state, so a lost, doubled or late message needs no special case.

Times are the coordinator's mission time, unless a field says otherwise.
"""

from typing import Literal

from msgspec import Struct

from roost_protocol.flight.config import REPORT_EVERY, SEPARATION, Airframe, Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import Shoot
from roost_protocol.flight.terrain import Terrain
from roost_protocol.flight.vectors import XY, ZERO, Vec, add
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Ring, Zones

OrderId = tuple[int, int]  # the coordinator's epoch, then a number that rises within it
CaptureId = tuple[int, int, int]  # the id of its order, then a number that rises
State = Literal["unknown", "ground", "air", "pilot"]
Mark = tuple[float, float, float, float]  # a time, and the position then

MARK_INTERVAL = 1.0
INTENT_STEP = 2.0  # s
NO_ORDER: OrderId = (0, 0)
NO_CAPTURE: CaptureId = (0, 0, 0)

# On the wire, the fields that are sent all the time go by one letter.
_LETTERS = {
    "answered": "a",
    "briefing": "b",
    "charge": "c",
    "clock": "k",
    "doubt": "u",
    "drain": "d",
    "echo": "e",
    "firmware": "w",
    "flying": "f",
    "late": "l",
    "marks_until": "m",
    "next_in": "n",
    "position": "p",
    "state": "s",
    "trail": "r",
    "velocity": "v",
    "wait": "i",
}


class Briefing(Struct, frozen=True):
    """What an agent must know of its aircraft and the site."""

    id: OrderId
    origin: tuple[float, float]  # latitude and longitude
    airframe: Airframe
    winds: Winds
    zones: Zones
    backstop: Zones = Zones()  # for the autopilot itself
    floor: float = 20.0
    terrain: Terrain | None = None
    same_terrain: bool = False  # as in an earlier briefing of this epoch, so it is left out
    return_height: float = 0.0  # above home, from which the autopilot's own return clears the ground
    report_every: float = REPORT_EVERY
    ceiling: float = 120.0
    full_charge: float | None = None  # s from empty on the quickest pad; None if no pad charges
    setup: float = 0.0  # s before the slowest pad begins to
    landing_sites: tuple[XY, ...] = ()
    separation: Extent = SEPARATION
    peer_key: bytes = b""  # with which agents sign for each other, wrapped in this vehicle's own key
    pads: tuple[XY, ...] = ()  # those nearest to its station
    strips: tuple[tuple[str, Ring], ...] = ()  # those of `zones` that are closed for a contact, after its name


class Look(Struct, frozen=True, array_like=True):
    """While it works near `spot`, the aircraft faces the ground at `at`, and aims its gimbal there."""

    spot: XY
    at: XY


class Capture(Struct, frozen=True, array_like=True):
    """A photo that was due. It was taken only if the camera or the autopilot has confirmed it."""

    id: CaptureId
    t: float
    position: Vec
    label: str  # this and the next are its shoot's, and the two after them its shot's
    site: int | None = None
    stretch: tuple[XY, XY] | None = None
    outermost: bool = False
    taken: bool = False
    altitude: float | None = None  # above sea level
    heading: float | None = None  # of the aircraft, in degrees clockwise from north
    index: int | None = None  # by the camera's count
    file: str = ""


def is_after(capture: CaptureId, other: CaptureId) -> bool:
    """Orders start again from 1 in a new mission, and numbers on an agent that has lost its files."""
    return capture[:2] > other[:2] or capture[2] > other[2]


class Contact(Struct, frozen=True, array_like=True):
    """An aircraft that is not ours, as its ADS-B gave it. Its height is above the ground at the origin."""

    name: str
    t: float
    position: Vec
    velocity: Vec
    doubt: float  # m by which that height may be wrong

    def expected(self, t: float) -> Vec:
        return add(self.position, self.velocity, t - self.t)


class Fix(Struct, frozen=True, array_like=True):
    t: float
    position: Vec
    velocity: Vec


class Intent(Struct, frozen=True, array_like=True):
    """From an agent, to the others that can hear it. Heights are above the ground at the origin."""

    t: float
    ahead: tuple[Vec, ...]  # where it is, and where it means to be after each `INTENT_STEP`
    steered: bool  # so it will stop for others


class Relayed(Struct, frozen=True, array_like=True):
    """What the coordinator expects of an aircraft that is about to meet this one, while either has left its route."""

    name: str
    intent: Intent
    goes_first: bool


class Line(Struct, frozen=True, array_like=True):
    """In which others work beside an aircraft."""

    height: float
    bearings: tuple[XY, ...]  # times, each with its angle then, anticlockwise from east
    rise: float = 0.0  # m straight up to clear all of them and their tanker; none for one that is right below that


class Order(Struct, frozen=True):
    """A route that ends on a pad. It equals the route of `base` until `branch`, and is refused after that time."""

    id: OrderId
    base: OrderId  # NO_ORDER for an aircraft that waits on its pad
    branch: float
    route: Route | None  # None calls off a launch
    escape_height: float = 0.0  # where to cruise if it must turn home unasked
    trail: bool = False  # its work is credited by where it has been
    evades: bool = False  # it gets out of another's way, for which it may spend some of the reserve
    looks: tuple[Look, ...] = ()
    absorbs: float = 0.0  # s by which its times are later than those of `base`, since the aircraft was that late
    shoots: tuple[Shoot, ...] = ()  # in order of time
    other_pads: tuple[XY, ...] = ()  # that are held for it too, at stations that it leaves or passes
    line: Line | None = None
    refuge_height: float | None = None  # its own in the whole fleet, if there are enough, for when traffic scatters it


class Beacon(Struct, frozen=True, omit_defaults=True, rename=_LETTERS):
    """From the coordinator, in answer to a report. It carries whatever that report showed to be missing."""

    t: float
    echo: float  # the `clock` of that report
    briefing: Briefing | None = None
    order: Order | None = None
    marks_until: float | None = None  # the time of the latest mark received
    handed_back: float | None = None  # when an operator said that the pilot has let go
    asks_order: bool = False  # the report named an order that it does not know
    captures_until: CaptureId | None = None  # the latest that is on disk
    nearby: tuple[Relayed, ...] = ()  # all that there are now
    spare_pad: tuple[OrderId, XY] | None = None  # one more that is held for it, while it flies that order


class Report(Struct, frozen=True, omit_defaults=True, rename=_LETTERS):
    """From an agent."""

    clock: float  # the agent's own monotonic time
    t: float | None = None  # None until it has learnt the mission time
    state: State = "unknown"
    position: Vec | None = None
    velocity: Vec = ZERO
    charge: float | None = None
    drain: float = 0.0  # charge per second of its route, as measured; more in a wind that makes it late
    wind: float = 0.0  # as measured, if routes do not allow for it
    topped_up: bool = False  # it will charge no further, but its voltage says less than full
    false_pack: bool = False  # and its gauge says full
    gauge_sags: bool = False  # so its charge at rest overstates what a part-charged pack gives in flight
    wait: float = 0.0  # the longest that it could wait here and still get home
    problem: str | None = None  # why it is not fit to launch
    findings: tuple[str, ...] = ()  # every such reason
    firmware: str | None = None
    doubt: float = 0.0  # by which `t` may be wrong
    briefing: OrderId = NO_ORDER
    flying: OrderId = NO_ORDER  # the order that it is carrying out
    answered: OrderId = NO_ORDER  # the latest order that it took or refused
    refusal: str | None = None  # why it refused or gave up that order
    late: float = 0.0  # seconds behind its route
    pause: float = 0.0  # of those, how many it has yet to stand still for
    escape: Route | None = None  # its own way home, once it has left its order
    trail: tuple[Mark, ...] = ()  # the oldest that are not yet acknowledged
    order: Order | None = None  # the one that it is carrying out, while it is asked for
    next_in: float = REPORT_EVERY  # seconds until the next report, at most
    contacts: tuple[Contact, ...] = ()  # those that may come near
    captures: tuple[Capture, ...] = ()  # the oldest that are not yet acknowledged
    more_captures: bool = False  # than fit in this report
    last_fix: Fix | None = None  # while it is in the air with no position, since no report of that may have come
