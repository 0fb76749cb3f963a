"""All that changes about an aircraft, in one record for each owner. Only that owner is handed the record."""

import math
from dataclasses import dataclass

from msgspec import Struct

from roost_coordinator.kernel.airspace.ledger import Booking, Exposure, Pad
from roost_coordinator.kernel.duty import Shift
from roost_coordinator.kernel.fleet.states import State
from roost_mission.model import Vehicle
from roost_mission.restraints import Kind
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import Route
from roost_protocol.links.messages import Mark, Order, OrderId, Report

_NO_REPORT = Report(-math.inf)


class Flight(Struct, frozen=True):
    order: Order
    route: Route
    pad: Pad
    booking: Booking
    shift: Shift | None = None
    launched_with: float = 1.0  # its charge then
    exposure: Exposure | None = None  # when it was granted


class Stray(Struct, frozen=True):
    """Where an aircraft may be, other than on its route."""

    cause: object
    routes: tuple[Route, ...]
    bookings: tuple[Booking, ...]
    drift: float = 0.0  # m/s at which a wind may carry it off those routes


@dataclass(slots=True)
class Link:
    """The fleet's."""

    spec: Vehicle
    navigator: Navigator
    state: State = State.UNKNOWN
    report: Report = _NO_REPORT
    heard: float = -math.inf  # when that report was made
    received: float = -math.inf
    last_fix: Report = _NO_REPORT  # the latest from the air with a position
    last_mark: Mark = (-math.inf, 0.0, 0.0, 0.0)
    doubled: bool = False  # two agents use its key


@dataclass(slots=True)
class Orders:
    """The tower's."""

    pad: Pad  # where it stands, or last stood
    flight: Flight | None = None  # the order that its reports name
    proposed: Flight | None = None  # the one order that it has not answered yet
    missed: int = 0  # orders in a row that did not reach it in time
    rests_until: float = -math.inf
    spare: tuple[OrderId, Pad] | None = None  # a nearer pad, held for as long as it flies that order


@dataclass(slots=True)
class Whereabouts:
    """The surveillance's."""

    astray: Stray | None = None
    escaping: bool = False


@dataclass(slots=True)
class Service:
    """The crews'."""

    landed: float = -math.inf
    landed_with: float = 1.0
    awaits_ready: bool = False  # it stands at a station with `service: manual`, and nobody has cleared it to launch
    carried: bool = False  # since it last flew, to where its station has moved; so it needs a `ready` there too
    swap_due: float | None = None  # while it does: when the crew should be done with it
    swap_ends_by: float | None = None  # during a swap: until when it is no fault to be silent or unfit
    has_its_pack: bool = False  # at a station that swaps them, so it will get no fuller
    ready_at: float | None = None  # of the latest `ready`
    voided: int = 0  # times that its `ready` was taken back
    flown_until: float = -math.inf  # when it was last known or ordered to be up; an earlier `ready` is spent


@dataclass(slots=True)
class Limits:
    """The operator's."""

    restraint: Kind | None = None  # the strictest
    landing_site: str | None = None  # that a `land` named
    in_service: bool = True
    released: bool = False
    handed_back: float | None = None
