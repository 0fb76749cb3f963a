"""ArduCopter's modes and what each does with the aircraft."""

from collections.abc import Mapping
from enum import IntEnum
from math import dist

from roost_protocol.flight.vectors import XY, ZERO, Vec, raised
from roost_sim.autopilot.detour import way_round
from roost_sim.autopilot.estimator import Estimator
from roost_sim.autopilot.flight import SPOOL_UP, Flight, Phase
from roost_sim.autopilot.uploads import Uploads
from roost_sim.world.aircraft import Aircraft

_LAND_ALT_LOW = 10.0
_SLOWING_HEIGHT = 1.0  # in which a fast descent slows to LAND_SPEED
_SPOOL_DOWN = 2.5  # s from touchdown until it disarms
_BLIND_PAUSE = 4.0  # s before it descends, in which a pilot may take it
_SLOWEST = 0.1  # m/s, whatever the parameters say


class Mode(IntEnum):
    STABILIZE = 0
    ALT_HOLD = 2
    GUIDED = 4
    LOITER = 5
    RTL = 6
    LAND = 9
    POSHOLD = 16
    BRAKE = 17


class CopterFlight(Flight):
    def __init__(self, aircraft: Aircraft, estimator: Estimator, uploads: Uploads) -> None:
        super().__init__(aircraft, estimator)
        self.mode = Mode.STABILIZE
        self.heeds_polygons = False
        self._uploads = uploads
        self._settings: Mapping[str, float] = {}

    def tune(self, settings: Mapping[str, float]) -> None:
        speed_changed = settings["WPNAV_SPEED"] != self._settings.get("WPNAV_SPEED")
        planner_changed = settings["OA_TYPE"] != self._settings.get("OA_TYPE")
        self._settings = settings
        if planner_changed and self.mode is Mode.RTL and self.phase is not Phase.DESCEND and self._aircraft.flying:
            self._return()
        self.controller.climb = max(_SLOWEST, settings["WPNAV_SPEED_UP"])
        self.controller.sink = max(_SLOWEST, settings["WPNAV_SPEED_DN"])
        if speed_changed:
            self._restore_speed()

    def switch(self, mode: Mode) -> None:
        if mode is self.mode:
            return
        self.mode = mode
        self._restore_speed()
        self.hold()
        if mode is Mode.LAND:
            self._begin(Phase.DESCEND)
        elif mode is Mode.RTL:
            self._return()

    def pause_landing(self, now: float) -> None:
        self._begin(Phase.WAIT_TO_DESCEND, now + _BLIND_PAUSE)

    def take_off(self, height: float, now: float) -> None:
        self._take_off(raised(self._estimator.position, self.home[2] + height), now + SPOOL_UP)

    def track(self, position: Vec, velocity: Vec, now: float) -> None:
        # Each change in the kind of guidance restarts the firmware's controller, at its default speed.
        if self.phase is not Phase.TRACK and self.phase is not Phase.TIMED_OUT:
            self._restore_speed()
        self.controller.track(position, velocity, now)
        self.phase, self._until, self._goal = Phase.TRACK, now + self._settings["GUID_TIMEOUT"], None

    def go_to(self, position: Vec) -> None:
        if self.phase is not Phase.GO_TO:
            self._restore_speed()
        self.controller.follow(position)
        self._begin(Phase.GO_TO)

    def _restore_speed(self) -> None:
        self.controller.limit_speed(max(_SLOWEST, self._settings["WPNAV_SPEED"]))

    def _return(self) -> None:
        settings = self._settings
        wait = -1.0 if settings["RTL_ALT_FINAL"] else settings["RTL_LOIT_TIME"] / 1000
        self._return_by(self._way_to(self._nearest_haven()), settings["RTL_ALT"], wait)

    def _way_to(self, haven: XY) -> list[XY]:
        if not (self._settings["OA_TYPE"] and self.heeds_polygons):
            return [haven]
        return way_round(self._uploads.fence, self._estimator.position[:2], haven, self._settings["OA_MARGIN_MAX"])

    def _nearest_haven(self) -> XY:
        here, home = self._estimator.position[:2], self.home[:2]
        limit = self._settings["RALLY_LIMIT_KM"] * 1000
        havens = [point for point in self._uploads.rally_points if limit <= 0 or dist(point, here) <= limit]
        if self._settings["RALLY_INCL_HOME"] or not havens:
            havens.append(home)
        return min(havens, key=lambda haven: dist(haven, here))

    def _lifts(self, now: float) -> bool:
        return self.phase is Phase.TAKE_OFF

    def _sit(self, now: float) -> None:
        self._aircraft.demand = ZERO
        idle = self.phase is not Phase.SPOOL_UP and 0 < self._settings["DISARM_DELAY"] <= now - self._idle_since
        has_landed = self.mode in (Mode.LAND, Mode.RTL) and now - self._idle_since >= _SPOOL_DOWN
        if idle or has_landed or self._aircraft.charge <= 0:
            self.disarm()

    def _descent(self) -> float:
        high = self._estimator.position[2] - self.home[2] > _LAND_ALT_LOW + _SLOWING_HEIGHT
        return self.controller.sink if high else max(_SLOWEST, self._settings["LAND_SPEED"])
