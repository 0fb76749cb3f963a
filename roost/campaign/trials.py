"""Flies one seed of a mission, under random faults or given ones, and says whether it failed."""

import logging
import math
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from roost.campaign import batteries, upsets
from roost.campaign.outcome import Failure, Outcome, of_breach, of_exception
from roost.campaign.recovery import Finding, Recovery, time_allowed
from roost.campaign.saboteur import Saboteur
from roost.campaign.spares import Spares, gone, left_at_a_landing_site, left_with_a_bad_pack, run_empty, vehicle_of
from roost.campaign.upsets.fleet import losses_before, without_needless_releases
from roost.runs.programs import Programs
from roost.runs.rehearsal import require_an_end, staged, steps, unwatched, watched_rehearsal
from roost.runs.simulated import Watch, require_pads
from roost.solving.solvers import prepare
from roost_mission.changes import as_of
from roost_mission.faults import Fault
from roost_mission.judging.judge import cancelled_at
from roost_mission.model import Battery, Mission, MoveStation
from roost_protocol.clock import TICK
from roost_protocol.errors import InputError
from roost_sim.simulation import Simulation
from roost_sim.summary import RunSummary

_SLOWEST = 4  # times the mission's length; a run that goes on for longer is stuck


class Ordeal(NamedTuple):
    """All that one seed brought upon a mission, so that a like one can be put through the same."""

    events: tuple[upsets.Written, ...]
    battery: Battery | None
    faults: tuple[Fault, ...]  # the mission's own too
    patience: float  # s; a run that goes on for longer is stuck

    def upon(self, mission: Mission) -> Mission:
        upset = batteries.with_battery(upsets.with_events(mission, self.events), self.battery)
        known = {None, *(vehicle.id for vehicle in upset.all_vehicles)}
        return replace(upset, faults=tuple(fault for fault in self.faults if vehicle_of(fault) in known))


class Trials:
    def __init__(self, mission: Mission, *, changes_site: bool = False) -> None:
        require_an_end(mission)
        require_pads(mission)
        prepare(mission)
        self.mission, self._changes_site = mission, changes_site
        self._length, self._spares = _length(mission), Spares(mission)
        self._spares_by_case: dict[tuple[Battery | None, bool], Spares] = {}

    def judged(
        self,
        seed: int,
        faults: Sequence[Fault] | None = None,
        out: Path | None = None,
        watch: Watch = unwatched,
        *,
        upset: bool = False,
    ) -> Outcome:
        """`faults` stand in place of the mission's own. With None, random ones are added to its own.

        The seed's random events and battery come with random faults, or if it is `upset`.
        """
        is_drawn = upset or faults is None
        events, battery = (self._events(seed), batteries.drawn(seed)) if is_drawn else ((), None)
        events = events if faults is None else without_needless_releases(events, faults)
        mission = self._under(events, battery, faults)
        saboteur = Saboteur(mission, self._length, self._spares, seed) if faults is None else None
        flight = _Flight(mission, self._length, saboteur)
        outcome = self._outcome(flight, seed, out, watch)
        if outcome.service == "cut short" and not outcome.failures:
            longer = _Flight(replace(mission, duration=flight.overtime, faults=outcome.faults), flight.overtime, None)
            longer.may_stop_from = flight.now
            with _no_notices():
                again = self._outcome(longer, seed, out and out / "overtime", unwatched)
            outcome = replace(
                outcome,
                failures=again.failures,
                service=again.service,
                overtime=flight.overtime,
                traceback=again.traceback,
            )
        return replace(
            outcome,
            service="unjudged" if outcome.service == "cut short" else outcome.service,
            events=events,
            battery=battery,
            aimed_at=tuple(saboteur.aimed_at) if saboteur else (),
        )

    def report(self, seed: int, out: Path | None) -> RunSummary:
        """Of a run under random faults. An exception is let out."""
        return self._under_random_faults(seed).fly(seed, out, unwatched)

    def ordeal(self, seed: int) -> Ordeal:
        """Random faults are aimed at what the fleet is doing, so it takes a run to learn them."""
        flight = self._under_random_faults(seed)
        flight.fly(seed, None, unwatched)
        faults = tuple(sorted(flight.faults, key=lambda fault: fault.at))
        patience = _SLOWEST * flight.now + 2 * time_allowed(self.mission)
        return Ordeal(self._events(seed), batteries.drawn(seed), faults, patience)

    def upset(self, seed: int) -> Mission:
        """With all that is drawn for the seed before its run begins."""
        return self._under(self._events(seed), batteries.drawn(seed), None)

    def _events(self, seed: int) -> tuple[upsets.Written, ...]:
        lost = gone(self.mission.faults)
        return upsets.drawn(
            self.mission,
            self._length,
            seed,
            lambda name: self._spares.enough_without({name, *lost}),
            changes_site=self._changes_site,
        )

    def _under(
        self, events: Sequence[upsets.Written], battery: Battery | None, faults: Sequence[Fault] | None
    ) -> Mission:
        mission = batteries.with_battery(upsets.with_events(self.mission, events), battery)
        own = *mission.faults, *losses_before(events, mission.faults)
        return replace(mission, faults=own if faults is None else tuple(faults))

    def _under_random_faults(self, seed: int) -> "_Flight":
        mission = self.upset(seed)
        return _Flight(mission, self._length, Saboteur(mission, self._length, self._spares, seed))

    def _outcome(self, flight: "_Flight", seed: int, out: Path | None, watch: Watch) -> Outcome:
        try:
            report = flight.fly(seed, out, watch)
        except Exception as error:
            if isinstance(error, InputError) and not flight.now:
                raise
            flight.now += TICK  # the step that raised it may have begun a fault
            failure = of_exception(error, flight.now)
            return Outcome(seed=seed, faults=flight.begun, failures=(failure,), traceback=traceback.format_exc())
        failures, finding = [of_breach(breach) for breach in report.breaches], flight.finding
        missing = gone(flight.begun) | left_with_a_bad_pack(flight.begun, report)
        missing |= left_at_a_landing_site(flight.mission.events) | run_empty(report)
        if flight.is_stuck and report.vehicles.keys() - missing:
            failures.append(Failure("no end", f"the run was still going at {flight.now:.0f} s"))
        if not finding.is_back and not self._spares_of(flight).enough_without(missing):
            finding = Finding("unjudged")
        if finding.service == "not back" and self._was_moved_too_far(flight, missing):
            finding = Finding("unjudged")
        if finding.service == "not back":
            failures.append(Failure(f"service of {finding.task}", finding.detail))
        return Outcome(seed=seed, faults=flight.begun, failures=tuple(failures), service=finding.service, report=report)

    def _was_moved_too_far(self, flight: "_Flight", missing: set[str]) -> bool:
        """Whether a move that was drawn leaves work that `roost check` would refuse."""
        if not any(isinstance(each, MoveStation) and each not in self.mission.events for each in flight.mission.events):
            return False
        moved = replace(flight.mission, stations=as_of(flight.mission, math.inf).stations, events=self.mission.events)
        return not Spares(replace(moved, faults=()), known_to_serve=False).enough_without(missing)

    def _spares_of(self, flight: "_Flight") -> Spares:
        """A gauge that goes by voltage gives away part of each flight, so it takes more vehicles."""
        drawn = {
            each.battery
            for each, own in zip(flight.mission.vehicles, self.mission.vehicles, strict=True)
            if not own.battery
        }
        battery = Battery("voltage") if any(each and each.gauge == "voltage" for each in drawn) else None
        case = battery, flight.may_stop_from < math.inf
        if case == (None, False):
            return self._spares
        if case not in self._spares_by_case:
            mission = replace(self.mission, duration=math.inf) if case[1] else self.mission
            self._spares_by_case[case] = Spares(batteries.with_battery(mission, battery), known_to_serve=False)
        return self._spares_by_case[case]


class _Flight:
    def __init__(self, mission: Mission, length: float, saboteur: Saboteur | None) -> None:
        self.mission, self._saboteur, self.faults = mission, saboteur, list(mission.faults)
        self._length, self._allowed = length, time_allowed(mission)
        self.now = self.overtime = 0.0
        self.may_stop_from = math.inf  # as soon as service is back
        self.is_stuck = False
        self.finding = Finding("unjudged")

    @property
    def begun(self) -> tuple[Fault, ...]:
        return tuple(sorted((fault for fault in self.faults if fault.at <= self.now), key=lambda fault: fault.at))

    def fly(self, seed: int, out: Path | None, watch: Watch) -> RunSummary:
        with staged(self.mission, seed, out) as (simulation, programs):
            recovery = Recovery(simulation)
            for now in steps(simulation, programs):
                self.now = now
                watch(now, simulation)
                if now % 1:
                    continue
                recovery.sample(int(now), self.faults)
                self._sabotage(simulation, programs)
                self.is_stuck = now > self._patience() + (recovery.calm if recovery.calm < math.inf else 0.0)
                if self.is_stuck or (now >= self.may_stop_from and now % 60 == 0 and recovery.finding().is_back):
                    break
            self.finding = recovery.finding()
            self.overtime = recovery.overtime if self.finding.service == "cut short" else 0.0
            return simulation.report()

    def _patience(self) -> float:
        """Work with no hour to keep takes longer by as much as the fleet has shrunk."""
        fleet = len(self.mission.vehicles)
        shrunk = 1.0 if self.mission.duration else fleet / max(1, fleet - len(gone(self.faults)))
        return _SLOWEST * self._length * shrunk + 2 * self._allowed

    def _sabotage(self, simulation: Simulation, programs: Programs) -> None:
        if self._saboteur:
            booked = list(programs.coordinator.core.fleet.values()) if programs.is_up else []
            aloft = [name for name, aircraft in simulation.world.aircraft.items() if aircraft.flying]
            for fault in self._saboteur.strike(self.now, booked, aloft):
                self.faults.append(fault)
                simulation.inject(fault)


def _length(mission: Mission) -> float:
    """How long it takes with no faults."""
    held_to_the_end = (t.is_constant and cancelled_at(mission, t) == math.inf for t in mission.all_tasks)
    if mission.duration and any(held_to_the_end):
        return mission.duration
    with _no_notices():
        ended = watched_rehearsal(replace(mission, faults=()), 0, None, unwatched).ended
    return min(ended, mission.duration or math.inf)


@contextmanager
def _no_notices() -> Iterator[None]:
    earlier = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(earlier)
