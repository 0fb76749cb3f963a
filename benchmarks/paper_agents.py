"""Agents that take and fly their orders on paper, and report as much as real ones do."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from roost.feasibility.dry_run import PaperAircraft
from roost_mission.model import Mission, Station, Vehicle
from roost_protocol.flight.config import REPORT_EVERY
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.vectors import ZERO, raised
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones
from roost_protocol.links.messages import Beacon, Report


class PaperAgent:
    """Each call is given the agent's own clock."""

    def __init__(self, spec: Vehicle, station: Station) -> None:
        self.id, self._station = spec.id, station
        self._navigator = Navigator(spec.airframe, Winds(0.0), Zones())
        self._aircraft = PaperAircraft(spec, raised(station.pads[spec.pad], 0.0), spec.charge, REPORT_EVERY)
        self._offset: float | None = None

    def hear(self, beacon: Beacon) -> None:
        offset = beacon.t - beacon.echo
        if self._offset is None or not self._offset <= offset < self._offset + 60:  # the quickest, or the start
            self._offset = offset
        self._aircraft.hear(beacon)

    def report(self, clock: float) -> Report:
        """Flies or charges for one interval first."""
        if self._offset is None:
            return Report(clock)
        aircraft, t = self._aircraft, clock + self._offset
        aircraft.fly(t, self._navigator)
        if not aircraft.airborne:
            aircraft.be_served(self._station)
        route = aircraft.order.route if aircraft.order and aircraft.airborne else None
        endurance = aircraft.spec.airframe.endurance
        return replace(
            aircraft.report(t),
            clock=clock,
            velocity=route.velocity(t) if route else ZERO,
            drain=1 / endurance,
            wait=aircraft.charge * endurance / 2 if route else 0.0,
            firmware=aircraft.spec.firmware,
            doubt=0.01,
        )


def agents_of(mission: Mission) -> list[PaperAgent]:
    stations = {station.id: station for station in mission.stations}
    return [PaperAgent(spec, stations[spec.station]) for spec in mission.vehicles]


class Turns:
    """Spreads the reports of a fleet evenly over each interval."""

    def __init__(self, agents: Sequence[PaperAgent], now: float) -> None:
        self._agents, self._began, self._taken = agents, now, 0

    def due(self, now: float) -> Iterator[PaperAgent]:
        count = len(self._agents)
        until = int((now - self._began) / REPORT_EVERY * count)
        since, self._taken = max(self._taken, until - count), until
        return (self._agents[n % count] for n in range(since, until))
