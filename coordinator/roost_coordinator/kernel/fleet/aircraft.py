"""An aircraft as everyone sees it: it reads the records of all the owners, and can change none."""

import math
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, ClassVar

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.duty import Shift, Work
from roost_coordinator.kernel.fleet.records import Flight, Limits, Link, Orders, Service, Stray, Whereabouts
from roost_coordinator.kernel.fleet.states import State
from roost_mission.model import Vehicle
from roost_mission.restraints import Kind
from roost_protocol.flight.energy import GAUGE_STEP
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.vectors import across
from roost_protocol.links.messages import NO_ORDER, Mark, OrderId, Report

SILENCE = 8.0  # s without a report, after which an aircraft is not counted on
CLOCK_DOUBT = 0.5
FULL = 1 - GAUGE_STEP / 2
_LIVE = 3.0  # s; a launch wants a fresher one
_LAG_IN_WIND = 2.0
_VOIDS_A_STAY = 1000


def _read(path: str) -> Any:
    return property(attrgetter(path))


@dataclass(frozen=True, eq=False)
class Aircraft:
    id: str
    _link: Link
    _orders: Orders
    _whereabouts: Whereabouts
    _service: Service
    _limits: Limits

    spec: ClassVar[Vehicle] = _read("_link.spec")
    navigator: ClassVar[Navigator] = _read("_link.navigator")
    state: ClassVar[State] = _read("_link.state")
    report: ClassVar[Report] = _read("_link.report")
    heard: ClassVar[float] = _read("_link.heard")
    received: ClassVar[float] = _read("_link.received")
    last_fix: ClassVar[Report] = _read("_link.last_fix")
    last_mark: ClassVar[Mark] = _read("_link.last_mark")
    doubled: ClassVar[bool] = _read("_link.doubled")

    pad: ClassVar[Pad] = _read("_orders.pad")
    flight: ClassVar[Flight | None] = _read("_orders.flight")
    proposed: ClassVar[Flight | None] = _read("_orders.proposed")
    missed: ClassVar[int] = _read("_orders.missed")
    rests_until: ClassVar[float] = _read("_orders.rests_until")
    spare: ClassVar[tuple[OrderId, Pad] | None] = _read("_orders.spare")

    astray: ClassVar[Stray | None] = _read("_whereabouts.astray")

    landed: ClassVar[float] = _read("_service.landed")
    landed_with: ClassVar[float] = _read("_service.landed_with")
    awaits_ready: ClassVar[bool] = _read("_service.awaits_ready")
    carried: ClassVar[bool] = _read("_service.carried")
    swap_due: ClassVar[float | None] = _read("_service.swap_due")
    swap_ends_by: ClassVar[float | None] = _read("_service.swap_ends_by")
    has_its_pack: ClassVar[bool] = _read("_service.has_its_pack")
    ready_at: ClassVar[float | None] = _read("_service.ready_at")
    flown_until: ClassVar[float] = _read("_service.flown_until")

    restraint: ClassVar[Kind | None] = _read("_limits.restraint")
    landing_site: ClassVar[str | None] = _read("_limits.landing_site")
    in_service: ClassVar[bool] = _read("_limits.in_service")
    released: ClassVar[bool] = _read("_limits.released")
    handed_back: ClassVar[float | None] = _read("_limits.handed_back")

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
        return math.ceil(max(0.0, self.flown_until)) * _VOIDS_A_STAY + self._service.voided % _VOIDS_A_STAY

    @property
    def needs_another_pack(self) -> bool:
        """Its pack charges no further, and holds too little to be counted on."""
        is_final = self.report.topped_up or (self.has_its_pack and self.report.charge is not None)
        return is_final and self.charge < self.spec.airframe.half_usable

    @property
    def is_off_its_pad(self) -> bool:
        position = self._link.report.position
        return position is not None and across(position, self._orders.pad.at) > self._link.spec.airframe.on_pad

    @property
    def flies_unknown_order(self) -> bool:
        """It was sent while the journal could not be written, and the coordinator has restarted since."""
        flight, proposed, flying = self.flight, self.proposed, self.report.flying
        if flight is None or flying in (flight.order.id, NO_ORDER):
            return False
        return proposed is None or flying != proposed.order.id

    @property
    def lag(self) -> float:
        """Seconds by which a wind may put it behind before it says that it is late. A formation is slow enough."""
        in_formation = self.flight and self.flight.shift and self.flight.shift.duty.kind is Work.FORMATION
        return _LAG_IN_WIND if self.report.wind and not in_formation else 0.0

    @property
    def plan(self) -> Flight | None:
        return self._orders.proposed or self._orders.flight

    @property
    def shift(self) -> Shift | None:
        """The work that it is expected to do."""
        plan, report = self._orders.proposed or self._orders.flight, self._link.report
        if plan is None or report.escape or report.state == "pilot":
            return None
        return plan.shift

    @property
    def available(self) -> bool:
        return self.in_service and not (self.restraint or self.doubled or (self.needs_another_pack and not self.flight))

    @property
    def task(self) -> str | None:
        """That it works for, or is on its way to."""
        shift = self.flight and self.flight.shift
        return shift.duty.key[0] if shift and self.state in (State.OUTBOUND, State.WORKING) else None

    def is_being_serviced(self, now: float) -> bool:
        """A swap cuts its power, so silence is then no fault. One that was not heard to land does not count."""
        is_down = self.flight is None and self.report.state in ("ground", "unknown")
        is_in_hand = self.awaits_ready or now < (self.swap_ends_by or -math.inf)
        return is_down and is_in_hand and self.received > -math.inf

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
