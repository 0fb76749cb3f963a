"""PX4's modes and what each does with the aircraft."""

from collections.abc import Mapping
from enum import IntEnum
from math import dist

from roost_protocol.flight.vectors import ZERO, Vec, raised
from roost_sim.autopilot.estimator import Estimator
from roost_sim.autopilot.flight import SPOOL_UP, Flight, Phase
from roost_sim.autopilot.uploads import Uploads
from roost_sim.world.aircraft import Aircraft

_SLOWING_FROM, _SLOW_BELOW = 10.0, 5.0  # m above home, in a landing
_LIFTING_HEIGHT = 0.2  # m above a landed aircraft, from which a setpoint lifts it
_TO_DETECT_A_LANDING = 1.75  # s
_SLOWEST = 0.1  # m/s, whatever the parameters say


def custom_mode(main: int, sub: int = 0) -> int:
    return main << 16 | sub << 24


class Mode(IntEnum):
    MANUAL = custom_mode(1)
    ALTCTL = custom_mode(2)
    POSCTL = custom_mode(3)
    TAKEOFF = custom_mode(4, 2)
    HOLD = custom_mode(4, 3)
    MISSION = custom_mode(4, 4)
    RTL = custom_mode(4, 5)
    LAND = custom_mode(4, 6)
    OFFBOARD = custom_mode(6)
    STABILIZED = custom_mode(7)


UNARMABLE = (Mode.LAND, Mode.RTL)


class Px4Flight(Flight):
    """`intended` is the mode last asked for. `mode` is the one flown, which a failsafe may have chosen."""

    def __init__(
        self, aircraft: Aircraft, estimator: Estimator, uploads: Uploads, settings: Mapping[str, float]
    ) -> None:
        super().__init__(aircraft, estimator)
        self.mode = self.intended = self._after_disarming = Mode.HOLD
        self.take_off_to: Vec | None = None
        self._uploads, self._settings = uploads, settings
        self._spooled_up = 0.0
        self._has_flown = self._told_to_climb = False

    def tune(self) -> None:
        settings, controller = self._settings, self.controller
        speed = settings["MPC_XY_VEL_MAX"]
        if self.mode is not Mode.OFFBOARD:
            speed = min(speed, settings["MPC_XY_CRUISE"])
        controller.limit_speed(max(_SLOWEST, speed))
        controller.climb = max(_SLOWEST, settings["MPC_TKO_SPEED" if self.mode is Mode.TAKEOFF else "MPC_Z_VEL_MAX_UP"])
        controller.sink = max(_SLOWEST, settings["MPC_Z_VEL_MAX_DN"])

    def intend(self, mode: Mode) -> None:
        self.intended = mode
        if mode not in UNARMABLE and mode is not Mode.TAKEOFF:
            self._after_disarming = mode
        self.switch(mode)

    def switch(self, mode: Mode) -> None:
        if mode is not self.mode:
            self.mode = mode
            self.start_mode()

    def start_mode(self) -> None:
        self.tune()
        self.hold()
        self._told_to_climb = False
        if not self._aircraft.armed:
            return
        if self.mode is Mode.TAKEOFF:
            self._start_take_off()
        elif self.mode is Mode.LAND:
            self._begin(Phase.DESCEND)
        elif self.mode is Mode.RTL and self._aircraft.flying:
            here = self._estimator.position[:2]
            haven = min([self.home[:2], *self._uploads.rally_points], key=lambda point: dist(point, here))
            height = min(self._settings["RTL_RETURN_ALT"], dist(haven, here))  # a cone of 45°
            self._return_by([haven], height, self._settings["RTL_LAND_DELAY"])

    def arm(self, now: float) -> None:
        super().arm(now)
        self._spooled_up, self._has_flown = now + SPOOL_UP, False
        self.start_mode()

    def disarm(self) -> None:
        super().disarm()
        self.take_off_to = None
        self.intend(self._after_disarming)

    def track(self, position: Vec, velocity: Vec, acceleration: Vec, now: float) -> None:
        self.controller.lean(position, velocity, acceleration, now)
        self.phase = Phase.TRACK
        self._told_to_climb = velocity[2] > 0 or position[2] > self._estimator.position[2] + _LIFTING_HEIGHT

    def steer(self, now: float) -> None:
        if self._aircraft.state != "ground":
            self._has_flown = True
        super().steer(now)

    def _start_take_off(self) -> None:
        here = self._estimator.position
        goal, self.take_off_to = self.take_off_to or raised(here, here[2] + self._settings["MIS_TAKEOFF_ALT"]), None
        if goal[2] > here[2]:
            self._take_off(goal, self._spooled_up)
        else:
            self.intend(Mode.HOLD)

    def _end_take_off(self) -> None:
        goal = self.controller.target
        self.intend(Mode.HOLD)
        self.controller.target = goal

    def _lifts(self, now: float) -> bool:
        return self.phase is Phase.TAKE_OFF or (self._told_to_climb and now >= self._spooled_up)

    def _sit(self, now: float) -> None:
        self._aircraft.demand = ZERO
        patience = self._settings["COM_DISARM_LAND" if self._has_flown else "COM_DISARM_PRFLT"]
        if (
            0 < patience <= now - self._idle_since - _TO_DETECT_A_LANDING * self._has_flown
            or self._aircraft.charge <= 0
        ):
            self.disarm()

    def _descent(self) -> float:
        height = self._estimator.position[2] - self.home[2]
        share = max(0.0, min(1.0, (height - _SLOW_BELOW) / (_SLOWING_FROM - _SLOW_BELOW)))
        slow = max(_SLOWEST, self._settings["MPC_LAND_SPEED"])
        return slow if self._aircraft.is_blind else slow + share * (self.controller.sink - slow)
