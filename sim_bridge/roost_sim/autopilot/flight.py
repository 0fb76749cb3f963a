"""The manoeuvres that every firmware flies: hold, take off, track, return and descend."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import Enum, auto
from math import inf

from roost_protocol.flight.vectors import XY, Vec, across, raised
from roost_sim.autopilot.controller import Controller
from roost_sim.autopilot.estimator import Estimator
from roost_sim.world.aircraft import Aircraft

SPOOL_UP = 5.5  # s, with the slow start of the climb
_ARRIVED = 0.25


class Phase(Enum):
    HOLD = auto()
    SPOOL_UP = auto()
    TAKE_OFF = auto()
    GO_TO = auto()
    TRACK = auto()
    TIMED_OUT = auto()
    CLIMB_TO_RETURN = auto()
    RETURN = auto()
    WAIT_TO_DESCEND = auto()
    DESCEND = auto()


class Flight(ABC):
    def __init__(self, aircraft: Aircraft, estimator: Estimator) -> None:
        self._aircraft, self._estimator = aircraft, estimator
        self.controller = Controller(aircraft, estimator)
        self.phase = Phase.HOLD
        self.home = estimator.position
        self.home_is_fixed = False
        self._until = inf  # when the phase runs out
        self._goal: Vec | None = None  # where the phase ends
        self._way: list[XY] = []  # what is left of a return
        self._wait_over_haven = 0.0
        self._idle_since = 0.0

    def arm(self, now: float) -> None:
        self._aircraft.armed = True
        self._idle_since = now
        if not self.home_is_fixed:
            self.home = self._estimator.position
        self.hold()

    def disarm(self) -> None:
        self._aircraft.armed = False
        self.hold()

    def hold(self) -> None:
        self.controller.stop()
        self._begin(Phase.HOLD)

    def steer(self, now: float) -> None:
        aircraft = self._aircraft
        if now >= self._until or (self._goal and self._is_at(self._goal)):
            self._end_phase(now)
        if aircraft.state == "ground" and not (aircraft.charge > 0 and self._lifts(now)):
            self._sit(now)
            return
        self._idle_since = now
        if aircraft.is_blind:
            self.controller.stop()
        aircraft.demand = self.controller.demand(now, self._descent() if self.phase is Phase.DESCEND else None)

    @abstractmethod
    def _lifts(self, now: float) -> bool:
        """Whether a landed aircraft is to leave the ground."""

    @abstractmethod
    def _sit(self, now: float) -> None:
        """Spends a step armed on the ground."""

    @abstractmethod
    def _descent(self) -> float:
        """The speed of a landing at the present height."""

    def _end_take_off(self) -> None:
        self._begin(Phase.HOLD)

    def _take_off(self, goal: Vec, spooled_up: float) -> None:
        self.controller.follow(goal)
        self._begin(Phase.SPOOL_UP, spooled_up)

    def _return_by(self, way: Sequence[XY], height: float, wait: float) -> None:
        """A negative `wait` never ends."""
        here = self._estimator.position
        self._way, self._wait_over_haven = list(way), wait if wait >= 0 else inf
        self._fly_to(Phase.CLIMB_TO_RETURN, raised(here, max(here[2], self.home[2] + height)))

    def _is_at(self, goal: Vec) -> bool:
        here = self._estimator.position
        return abs(here[2] - goal[2]) < _ARRIVED and across(here, goal) < _ARRIVED

    def _end_phase(self, now: float) -> None:
        match self.phase:
            case Phase.SPOOL_UP:
                self.phase, self._until, self._goal = Phase.TAKE_OFF, inf, self.controller.target
            case Phase.TAKE_OFF:
                self._end_take_off()
            case Phase.CLIMB_TO_RETURN | Phase.RETURN if self._way and self._goal:
                self._fly_to(Phase.RETURN, raised(self._way.pop(0), self._goal[2]))
            case Phase.CLIMB_TO_RETURN:
                self._begin(Phase.HOLD)
            case Phase.RETURN:
                self._begin(Phase.WAIT_TO_DESCEND, now + self._wait_over_haven)
            case Phase.WAIT_TO_DESCEND:
                self._begin(Phase.DESCEND)
            case Phase.TRACK:
                self.controller.stop()
                self._begin(Phase.TIMED_OUT)

    def _fly_to(self, phase: Phase, goal: Vec) -> None:
        self.controller.follow(goal)
        self.phase, self._until, self._goal = phase, inf, goal

    def _begin(self, phase: Phase, until: float = inf) -> None:
        self.phase, self._until, self._goal = phase, until, None
