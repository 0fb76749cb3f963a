"""What the coordinator knows of each aircraft."""

import math
from dataclasses import dataclass, field

from msgspec import Struct

from roost_coordinator.airspace.ledger import Booking, Exposure, Pad
from roost_coordinator.duty import Shift
from roost_mission.model import Vehicle
from roost_mission.restraints import Kind
from roost_protocol.energy import GAUGE_STEP
from roost_protocol.messages import NO_ORDER, Mark, Order, Report
from roost_protocol.navigator import Navigator
from roost_protocol.route import Route
from roost_protocol.vectors import across

SILENCE = 8.0  # s without a report, after which an aircraft is not counted on
CLOCK_DOUBT = 0.5
FULL = 1 - GAUGE_STEP / 2
_LIVE = 3.0  # s; a launch wants a fresher one
_LAG_IN_WIND = 2.0
_JUST_AFTER_THE_START = 1e-6  # all that is sent before the start is dated 0
_VOIDS_A_STAY = 1000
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


@dataclass(slots=True, eq=False)
class Aircraft:
    spec: Vehicle
    navigator: Navigator
    pad: Pad  # where it stands, or last stood
    report: Report = _NO_REPORT
    heard: float = -math.inf  # when that report was made
    received: float = -math.inf
    flight: Flight | None = None  # the order that its reports name
    proposed: Flight | None = None  # the one order that it has not answered yet
    astray: Stray | None = None
    escaping: bool = False
    last_fix: Report = _NO_REPORT  # the latest with a position
    landed: float = -math.inf
    landed_with: float = 1.0
    rests_until: float = -math.inf
    last_mark: Mark = (-math.inf, 0.0, 0.0, 0.0)
    restraint: Kind | None = None  # the strictest
    landing_site: str | None = None  # that a `land` named
    in_service: bool = True
    handed_back: float | None = None
    missed: int = 0  # orders in a row that did not reach it in time
    doubled: bool = False  # two agents use its key
    awaits_ready: bool = False  # it stands at a station with `service: manual`, and nobody has cleared it to launch
    swap_due: float | None = None  # while it does: when the crew should be done with it
    swap_ends_by: float | None = None  # during a swap: until when it is no fault to be silent or unfit
    has_its_pack: bool = False  # at a station that swaps them, so it will get no fuller
    ready_at: float | None = None  # of the latest `ready`
    voided: int = 0  # times that its `ready` was taken back
    flown_until: float = -math.inf  # when it was last known or ordered to be up; an earlier `ready` is spent
    id: str = field(init=False)

    def __post_init__(self) -> None:
        self.id = self.spec.id

    @property
    def charge(self) -> float:
        return self.report.charge or 0.0

    @property
    def is_full(self) -> bool:
        """As full as it will get."""
        return self.charge >= FULL or self.report.topped_up or self.has_its_pack

    @property
    def is_cleared(self) -> bool:
        return self.ready_at is not None and self.ready_at >= self.flown_until

    @property
    def turn(self) -> int:
        """Names its stay on the ground. It changes with each flight, and whenever a `ready` is taken back."""
        return math.ceil(max(0.0, self.flown_until)) * _VOIDS_A_STAY + self.voided % _VOIDS_A_STAY

    @property
    def needs_another_pack(self) -> bool:
        """Its pack charges no further, and holds too little to be counted on."""
        is_final = self.report.topped_up or (self.has_its_pack and self.report.charge is not None)
        return is_final and self.charge < self.spec.airframe.half_usable

    @property
    def is_off_its_pad(self) -> bool:
        position = self.report.position
        return position is not None and across(position, self.pad.at) > self.spec.airframe.on_pad

    @property
    def flies_unknown_order(self) -> bool:
        """It was sent while the journal could not be written, and the coordinator has restarted since."""
        known = (NO_ORDER, *(flight.order.id for flight in (self.flight, self.proposed) if flight))
        return self.flight is not None and self.report.flying not in known

    @property
    def lag(self) -> float:
        """Seconds by which a wind may put it behind before it says that it is late. A formation is slow enough."""
        in_formation = self.flight and self.flight.shift and self.flight.shift.duty.in_formation
        return _LAG_IN_WIND if self.report.wind and not in_formation else 0.0

    @property
    def plan(self) -> Flight | None:
        return self.proposed or self.flight

    @property
    def shift(self) -> Shift | None:
        """The work that it is expected to do."""
        plan = self.plan
        if plan is None or self.report.escape or self.report.state == "pilot":
            return None
        return plan.shift

    @property
    def available(self) -> bool:
        return self.in_service and not (self.restraint or self.doubled or (self.needs_another_pack and not self.flight))

    def is_heard(self, now: float) -> bool:
        return now - self.received < SILENCE

    def in_touch(self, now: float) -> bool:
        return now - self.heard < SILENCE and self.report.state != "unknown"

    def may_be_aloft(self, now: float) -> bool:
        """One that is silent is taken to be down once its route has ended."""
        if self.report.state in ("air", "pilot") and self.is_heard(now):
            return True
        routes = (flight.route for flight in (self.flight, self.proposed) if flight)
        return any(route.begins <= now and (now < route.ends or self.in_touch(now)) for route in routes)

    def note_flying(self, now: float) -> None:
        """A launch whose time has come spends a `ready`, whether or not it is ever heard of."""
        until = self.flown_until
        for flight in (self.flight, self.proposed):
            if flight and flight.route.begins <= now:
                until = max(until, min(now, flight.route.ends))
        if self.report.state in ("air", "pilot") and self.received == now:
            until = max(now, _JUST_AFTER_THE_START) if self.is_cleared else max(now, until)
        if until > self.flown_until:
            self.flown_until, self.has_its_pack = until, False

    def landing(self, now: float, plan: Flight) -> tuple[float, float]:
        """When, and with what charge."""
        used = max(0.0, self.navigator.cost_from(plan.route, now)) / self.spec.airframe.endurance
        return max(now, plan.route.ends), self.charge - used

    def takes_orders(self, now: float) -> bool:
        report = self.report
        controlled = report.state in ("ground", "air") and report.escape is None
        return controlled and self.proposed is None and now - self.heard < _LIVE and now >= self.rests_until

    def can_launch(self, now: float) -> bool:
        report = self.report
        if self.flight or report.state != "ground" or report.problem or report.position is None or report.t is None:
            return False
        if not self.available or report.firmware not in (None, self.spec.firmware) or report.doubt > CLOCK_DOUBT:
            return False
        is_in_hand = self.awaits_ready or self.swap_ends_by is not None
        return not (is_in_hand or self.is_off_its_pad) and self.takes_orders(now)
