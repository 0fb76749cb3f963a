"""ArduCopter's modes and what each does with the aircraft."""

from enum import Enum, IntEnum, auto
from math import inf

from roost_protocol.vectors import ZERO, Vec, across, raised
from roost_sim.autopilot.controller import Controller
from roost_sim.autopilot.estimator import Estimator
from roost_sim.world.aircraft import DESCENT, Aircraft

WPNAV_SPEED = 10.0
GUID_TIMEOUT = 3.0
DISARM_DELAY = 10.0
SPOOL_UP = 1.0
LAND_SPEED = 0.5
LAND_ALT_LOW = 10.0
RTL_ALT = 15.0
RTL_LOIT_TIME = 5.0

_SLOWING_HEIGHT = 1.0  # in which a fast descent slows to LAND_SPEED
_ARRIVED = 0.25


class Mode(IntEnum):
    STABILIZE = 0
    ALT_HOLD = 2
    GUIDED = 4
    LOITER = 5
    RTL = 6
    LAND = 9
    POSHOLD = 16
    BRAKE = 17


class Phase(Enum):
    HOLD = auto()
    SPOOL_UP = auto()
    TAKE_OFF = auto()
    GO_TO = auto()
    TRACK = auto()
    TIMED_OUT = auto()
    CLIMB_TO_RETURN = auto()
    RETURN = auto()
    WAIT_OVER_HOME = auto()
    DESCEND = auto()


class CopterFlight:
    __slots__ = ("_aircraft", "_estimator", "_goal", "_idle_since", "_until", "controller", "home", "mode", "phase")

    def __init__(self, aircraft: Aircraft, estimator: Estimator) -> None:
        self._aircraft, self._estimator = aircraft, estimator
        self.controller = Controller(aircraft, estimator)
        self.mode = Mode.STABILIZE
        self.phase = Phase.HOLD
        self.home = estimator.position
        self._until = inf  # when the phase runs out
        self._goal: Vec | None = None  # where the phase ends
        self._idle_since = 0.0

    def switch(self, mode: Mode) -> None:
        if mode is self.mode:
            return
        self.mode = mode
        self.controller.limit_speed(WPNAV_SPEED)
        self.hold()
        if mode is Mode.LAND:
            self._begin(Phase.DESCEND)
        elif mode is Mode.RTL:
            here = self._estimator.position
            self._fly_to(Phase.CLIMB_TO_RETURN, raised(here, max(here[2], self.home[2] + RTL_ALT)))

    def arm(self, now: float) -> None:
        self._aircraft.armed = True
        self._idle_since = now
        self.hold()

    def disarm(self) -> None:
        self._aircraft.armed = False
        self.hold()

    def take_off(self, height: float, now: float) -> None:
        self.controller.follow(raised(self._estimator.position, self.home[2] + height))
        self._begin(Phase.SPOOL_UP, now + SPOOL_UP)

    def track(self, position: Vec, velocity: Vec, now: float) -> None:
        # Each change in the kind of guidance restarts the firmware's controller, at its default speed.
        if self.phase is not Phase.TRACK and self.phase is not Phase.TIMED_OUT:
            self.controller.limit_speed(WPNAV_SPEED)
        self.controller.follow(position, velocity, now)
        self.phase, self._until, self._goal = Phase.TRACK, now + GUID_TIMEOUT, None

    def go_to(self, position: Vec) -> None:
        if self.phase is not Phase.GO_TO:
            self.controller.limit_speed(WPNAV_SPEED)
        self.controller.follow(position)
        self._begin(Phase.GO_TO)

    def hold(self) -> None:
        self.controller.stop()
        self._begin(Phase.HOLD)

    def steer(self, now: float) -> None:
        aircraft = self._aircraft
        if now >= self._until or (self._goal and self._is_at(self._goal)):
            self._end_phase(now)
        if aircraft.state == "ground" and (self.phase is not Phase.TAKE_OFF or aircraft.charge <= 0):
            self._sit(now)
            return
        self._idle_since = now
        aircraft.demand = self.controller.demand(now, self._descent() if self.phase is Phase.DESCEND else None)

    def _sit(self, now: float) -> None:
        self._aircraft.demand = ZERO
        idle = self.phase is not Phase.SPOOL_UP and now - self._idle_since >= DISARM_DELAY
        if idle or self.mode in (Mode.LAND, Mode.RTL) or self._aircraft.charge <= 0:
            self.disarm()

    def _descent(self) -> float:
        high = self._estimator.position[2] - self.home[2] > LAND_ALT_LOW + _SLOWING_HEIGHT
        return DESCENT if high else LAND_SPEED

    def _is_at(self, goal: Vec) -> bool:
        here = self._estimator.position
        return abs(here[2] - goal[2]) < _ARRIVED and across(here, goal) < _ARRIVED

    def _end_phase(self, now: float) -> None:
        match self.phase:
            case Phase.SPOOL_UP:
                self.phase, self._until, self._goal = Phase.TAKE_OFF, inf, self.controller.target
            case Phase.TAKE_OFF:
                self._begin(Phase.HOLD)
            case Phase.CLIMB_TO_RETURN:
                self._fly_to(Phase.RETURN, raised(self.home, self._estimator.position[2]))
            case Phase.RETURN:
                self._begin(Phase.WAIT_OVER_HOME, now + RTL_LOIT_TIME)
            case Phase.WAIT_OVER_HOME:
                self._begin(Phase.DESCEND)
            case Phase.TRACK:
                self.controller.stop()
                self._begin(Phase.TIMED_OUT)

    def _fly_to(self, phase: Phase, goal: Vec) -> None:
        self.controller.follow(goal)
        self.phase, self._until, self._goal = phase, inf, goal

    def _begin(self, phase: Phase, until: float = inf) -> None:
        self.phase, self._until, self._goal = phase, until, None
