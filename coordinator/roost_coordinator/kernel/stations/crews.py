"""Follows each aircraft through its swap, in which it has no power and so is silent, until it may launch again."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Mapping

import msgspec

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.records import Service
from roost_coordinator.kernel.memory import Memory
from roost_coordinator.kernel.notices import NoticeBoard, Topic
from roost_coordinator.kernel.stations.shelf import BOOT, Shelf, swaps_packs
from roost_mission.model import Mission, Station
from roost_protocol.links.messages import Report

_FRESH = 0.9  # a pack that holds this much, and has not flown, is not swapped
_ANOTHER_PACK = 0.03  # of a charge
_CLOCK_SLACK = 10.0  # s by which a report may be delayed
_LONGEST_BOOT = 2 * BOOT
_WORTH_TELLING = 30.0  # s late
_NAMES_TOLD = 6
_JUST_AFTER_THE_START = 1e-6  # all that is sent before the start is dated 0
_PROGRESS = "shelves"


class Crews:
    def __init__(self, mission: Mission, service: Mapping[Aircraft, Service], notices: NoticeBoard) -> None:
        based = Counter(vehicle.station for vehicle in mission.vehicles)
        self._shelves = {each.id: Shelf.stocked(each, based[each.id]) for each in mission.stations if swaps_packs(each)}
        self._manual = {station.id for station in mission.stations if station.service == "manual"}
        self._service, self._notices, self._ends = service, notices, mission.duration or math.inf
        self._fleet = {aircraft.id: aircraft for aircraft in service}
        self._swapping: dict[Aircraft, Shelf] = {}
        self._landings: dict[Aircraft, float] = {}  # the latest of each that led to a swap
        self._late: set[Aircraft] = set()
        self._saved = b""
        self._has_reminded = self._any_carried = False

    def follow(self, station: Station) -> None:
        """One that is new, or has a new aircraft."""
        self._fleet = {aircraft.id: aircraft for aircraft in self._service}
        if swaps_packs(station):
            self._shelves.setdefault(station.id, Shelf.stocked(station, 0))
        if station.service == "manual":
            self._manual.add(station.id)

    def review(self, now: float) -> dict[Aircraft, float]:
        """When each that has a swap ahead of it will be ready. One that is late is left out."""
        if not self._shelves:
            return {}
        self.note_clearances(now)
        coming: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
        for shelf in self._shelves.values():
            shelf.advance(now)
        for aircraft in self._fleet.values():
            self._follow(now, aircraft)
            if (plan := aircraft.plan) and aircraft.in_touch(now) and aircraft.report.position:
                coming[plan.pad.station].append((*aircraft.landing(now, plan), aircraft.id))
        self._remind()
        ready = {}
        for station, shelf in self._shelves.items():
            for name, due in shelf.forecast(coming[station]).items():
                aircraft = self._fleet[name]
                if (expected := self._expect(now, aircraft, due) if name in shelf else due) is not None:
                    ready[aircraft] = expected
        return ready

    def note_clearances(self, now: float) -> None:
        for aircraft in self._fleet.values() if self._manual or self._any_carried else ():
            self.note_flying(now, aircraft)
            own, is_aloft = self._service[aircraft], aircraft.may_be_aloft(now)
            own.carried &= not (aircraft.report.state == "air" and aircraft.is_heard(now))
            is_in_hand = own.carried or (aircraft.plan or aircraft).pad.station in self._manual
            own.awaits_ready = is_in_hand and not (aircraft.is_cleared or is_aloft)

    def note_left_behind(self, now: float, former: Container[Pad]) -> None:
        """One that stands where its station was will be in someone's hands, which spends any `ready`."""
        for aircraft, own in self._service.items():
            if aircraft.pad in former and not aircraft.may_be_aloft(now):
                own.carried = self._any_carried = True
                if own.ready_at is not None:
                    own.flown_until = max(own.flown_until, own.ready_at + _JUST_AFTER_THE_START)
        self.note_clearances(now)

    def note_flying(self, now: float, aircraft: Aircraft) -> None:
        """A launch whose time has come spends a `ready`, whether or not it is ever heard of."""
        until = aircraft.flown_until
        for flight in (aircraft.flight, aircraft.proposed):
            if flight and flight.route.begins <= now:
                until = max(until, min(now, flight.route.ends))
        if aircraft.report.state in ("air", "pilot") and aircraft.received == now:
            until = max(now, _JUST_AFTER_THE_START) if aircraft.is_cleared else max(now, until)
        if until > aircraft.flown_until:
            own = self._service[aircraft]
            own.flown_until, own.has_its_pack = until, False

    def note_landing(self, now: float, aircraft: Aircraft) -> None:
        own = self._service[aircraft]
        own.landed, own.landed_with = now, aircraft.charge

    def clear(self, aircraft: Aircraft, at: float) -> None:
        self._service[aircraft].ready_at = max(at, aircraft.ready_at or 0.0)

    def take_back(self, aircraft: Aircraft) -> None:
        own = self._service[aircraft]
        own.ready_at, own.voided = None, own.voided + 1

    def voids_ready(self, now: float, aircraft: Aircraft, earlier: Report, heard_at: float) -> bool:
        """On a report: whether the pack that was cleared is refused, or has been pulled since."""
        report, ready_at = aircraft.report, aircraft.ready_at
        if aircraft.pad.station not in self._manual or ready_at is None or not aircraft.is_cleared:
            return False
        if report.state not in ("ground", "unknown") or aircraft.may_be_aloft(now):
            return False
        was_on = earlier.state == "ground" and (heard_at > ready_at or now < 0)
        is_refilled = aircraft.charge > (earlier.charge or 1.0) + _ANOTHER_PACK
        has_rebooted = report.state == "unknown" or report.clock - earlier.clock < now - heard_at - _CLOCK_SLACK
        is_switched_on_since = now - report.clock > ready_at + _CLOCK_SLACK
        if not (aircraft.needs_another_pack or is_switched_on_since or (was_on and (has_rebooted or is_refilled))):
            return False
        own = self._service[aircraft]
        own.ready_at, own.awaits_ready = None, True
        return True

    def progress(self) -> dict[str, bytes]:
        """If it has changed since the last call."""
        earlier, self._saved = self._saved, msgspec.json.encode(self._shelves, enc_hook=float)
        return {_PROGRESS: self._saved} if self._shelves and self._saved != earlier else {}

    def resume(self, memory: Memory) -> None:
        """A station whose figures have been changed since starts afresh."""
        for name, saved in memory.reservations.items():
            own = self._service[self._fleet[name]]
            own.flown_until, own.carried = saved.flown_until, saved.carried
            self._any_carried |= saved.carried
        shelves = memory.checkpoint.progress.get(_PROGRESS, b"{}")
        for name, shelf in msgspec.json.decode(shelves, type=dict[str, Shelf]).items():
            if name in self._shelves and shelf.station == self._shelves[name].station:
                self._shelves[name] = shelf
                self._swapping |= {each: shelf for each in self._fleet.values() if each.id in shelf}

    def _follow(self, now: float, aircraft: Aircraft) -> None:
        is_down = aircraft.plan is None and aircraft.report.state == "ground" and aircraft.report.charge is not None
        shelf, own = self._shelves.get(aircraft.pad.station), self._service[aircraft]
        if aircraft in self._swapping:
            if aircraft.may_be_aloft(now) or self._is_done(now, aircraft):
                self._swapping.pop(aircraft).finish(aircraft.id, now)
                self._late.discard(aircraft)
                own.swap_due, own.swap_ends_by, own.has_its_pack = None, None, is_down
        elif shelf and is_down and not (aircraft.has_its_pack or aircraft.is_off_its_pad):
            if self._needs_a_swap(aircraft):
                self._swapping[aircraft], self._landings[aircraft] = shelf, aircraft.landed
                own.landed_with = aircraft.charge
                shelf.receive(aircraft.id, now, aircraft.charge)
            else:
                own.has_its_pack = True

    def _needs_a_swap(self, aircraft: Aircraft) -> bool:
        if aircraft.landed > self._landings.get(aircraft, -math.inf):
            return True
        is_cleared = aircraft.pad.station in self._manual and aircraft.is_cleared
        return aircraft.charge < _FRESH and not (aircraft.report.topped_up or is_cleared)

    def _is_done(self, now: float, aircraft: Aircraft) -> bool:
        report, shelf = aircraft.report, self._swapping[aircraft]
        if not aircraft.in_touch(now) or report.problem or report.position is None or report.charge is None:
            return False
        if shelf.station.service == "manual":
            return aircraft.is_cleared
        is_another = aircraft.charge > aircraft.landed_with or now >= shelf.begun.get(aircraft.id, math.inf)
        return aircraft.is_full or (aircraft.charge >= _FRESH and is_another)

    def _expect(self, now: float, aircraft: Aircraft, due: float) -> float | None:
        is_wanted, own = aircraft.in_service and now < self._ends, self._service[aircraft]
        own.swap_due = due if aircraft.awaits_ready and is_wanted else None
        if aircraft.awaits_ready:
            own.swap_ends_by = math.inf
        elif aircraft.pad.station in self._manual and aircraft.ready_at is not None:
            own.swap_ends_by = max(due, aircraft.ready_at + _LONGEST_BOOT)
            return max(now + 1, min(due, aircraft.ready_at + BOOT)) if now < own.swap_ends_by else None
        else:
            own.swap_ends_by = due + BOOT
        if now > due + _WORTH_TELLING and is_wanted and aircraft not in self._late:
            self._late.add(aircraft)
            self._notices.post(Topic.SWAP_LATE, aircraft.id)
        return due if now < due else None

    def _remind(self) -> None:
        if self._has_reminded:
            return
        self._has_reminded = True
        if names := [each.id for each in self._fleet.values() if each.awaits_ready and each not in self._swapping]:
            more = f" and {len(names) - _NAMES_TOLD} more" if len(names) > _NAMES_TOLD else ""
            self._notices.post(Topic.AWAITS_READY, vehicles=", ".join(names[:_NAMES_TOLD]) + more)
