"""PX4's failsafes. The gravest one decides the mode, and the intended mode stays as it was."""

from collections.abc import Mapping
from math import inf

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.vectors import across
from roost_sim.autopilot.estimator import Estimator
from roost_sim.autopilot.px4_flight import Mode, Px4Flight
from roost_sim.autopilot.uploads import Uploads
from roost_sim.world.aircraft import Aircraft

Actions = Mapping[float, Mode]

_STREAM_LOST: Actions = {0: Mode.POSCTL, 1: Mode.ALTCTL, 2: Mode.STABILIZED, 3: Mode.RTL, 5: Mode.HOLD}  # else lands
_LINK_LOST: Actions = {1: Mode.HOLD, 2: Mode.RTL, 3: Mode.LAND, 5: Mode.LAND, 6: Mode.LAND}
_FENCE_BREACHED: Actions = {2: Mode.HOLD, 3: Mode.RTL, 4: Mode.LAND, 5: Mode.LAND}
_BATTERY_CRITICAL: Actions = {1: Mode.RTL, 2: Mode.LAND, 3: Mode.RTL}
_BATTERY_EMERGENCY: Actions = {1: Mode.RTL, 2: Mode.LAND, 3: Mode.LAND}
_LINK_EXCEPTIONS = {Mode.HOLD: 2, Mode.TAKEOFF: 2, Mode.RTL: 2, Mode.OFFBOARD: 4}  # bits of COM_DLL_EXCEPT
_GRAVITY = (Mode.POSCTL, Mode.ALTCTL, Mode.STABILIZED, Mode.HOLD, Mode.RTL, Mode.LAND)
_CHARGE_STATES = (
    ("BAT_EMERGEN_THR", mavlink.MAV_BATTERY_CHARGE_STATE_EMERGENCY),
    ("BAT_CRIT_THR", mavlink.MAV_BATTERY_CHARGE_STATE_CRITICAL),
    ("BAT_LOW_THR", mavlink.MAV_BATTERY_CHARGE_STATE_LOW),
)
_RETURNS_IN_TIME = 3
_RETURN_SINK = 1.5  # m/s
_WATCH_EVERY = 0.5  # s between looks at the link, the fence and the battery


class Px4Failsafes:
    """A lost stream acts only while it lasts. The others act from their start until a mode is asked for."""

    def __init__(
        self,
        aircraft: Aircraft,
        estimator: Estimator,
        flight: Px4Flight,
        uploads: Uploads,
        settings: Mapping[str, float],
    ) -> None:
        self.setpoint_heard = self.gcs_heard = -inf
        self._aircraft, self._estimator, self._flight = aircraft, estimator, flight
        self._uploads, self._settings = uploads, settings
        self._causes: Mapping[str, Mode | None] = {}
        self._latched: Mode | None = None
        self._hold_until = self._next_watch = 0.0

    def stream_is_lost(self, now: float) -> bool:
        return now - self.setpoint_heard >= self._settings["COM_OF_LOSS_T"]

    def link_is_lost(self, now: float) -> bool:
        return now - self.gcs_heard > self._settings["COM_DL_LOSS_T"]

    def fence_is_breached(self) -> bool:
        here, home = self._estimator.position, self._flight.home
        return (
            self._uploads.fence.trespass(here[0], here[1]) > 0
            or 0 < self._settings["GF_MAX_VER_DIST"] < here[2] - home[2]
            or 0 < self._settings["GF_MAX_HOR_DIST"] < across(here, home)
        )

    def charge_state(self) -> int:
        for threshold, state in _CHARGE_STATES:
            if self._aircraft.shown_charge < self._settings[threshold]:
                return int(state)
        return int(mavlink.MAV_BATTERY_CHARGE_STATE_OK)

    def override(self) -> None:
        self._latched = None

    def reset(self) -> None:
        self._latched, self._causes = None, {}

    def action(self, now: float) -> Mode | None:
        if self._aircraft.is_blind:
            self._latched, self._hold_until = Mode.LAND, now
        elif now >= self._next_watch:
            self._next_watch = now + _WATCH_EVERY
            self._watch(now)
        action = self._latched
        if self._flight.intended is Mode.OFFBOARD and self.stream_is_lost(now):
            fallback = _STREAM_LOST.get(self._settings["COM_OBL_RC_ACT"], Mode.LAND)
            action = max(fallback, action or fallback, key=_GRAVITY.index)
        return Mode.HOLD if self._latched and now < self._hold_until else action

    def _watch(self, now: float) -> None:
        causes = self._present_causes(now)
        for cause, action in causes.items():
            if action and action is not self._causes.get(cause):
                self._latch(action, now)
        self._causes = causes

    def _latch(self, action: Mode, now: float) -> None:
        flown = self._flight.mode
        if action is Mode.RTL and flown in (Mode.RTL, Mode.LAND) and flown is self._flight.intended:
            return
        if self._latched in (None, Mode.HOLD):
            self._hold_until = now if flown in (Mode.RTL, Mode.LAND) else now + self._settings["COM_FAIL_ACT_T"]
        self._latched = max(action, self._latched or action, key=_GRAVITY.index)

    def _present_causes(self, now: float) -> dict[str, Mode | None]:
        settings, intended, charge = self._settings, self._flight.intended, self._aircraft.shown_charge
        causes: dict[str, Mode | None] = {}
        if self.link_is_lost(now):
            excepted = intended is Mode.LAND or int(settings["COM_DLL_EXCEPT"]) & _LINK_EXCEPTIONS.get(intended, 0)
            causes["link"] = None if excepted else _LINK_LOST.get(settings["NAV_DLL_ACT"])
        if self.fence_is_breached():
            causes["fence"] = _FENCE_BREACHED.get(settings["GF_ACTION"])
        if charge < settings["BAT_CRIT_THR"]:
            actions = _BATTERY_EMERGENCY if charge < settings["BAT_EMERGEN_THR"] else _BATTERY_CRITICAL
            causes["battery"] = actions.get(settings["COM_LOW_BAT_ACT"])
        if self._aircraft.flying and charge * self._aircraft.pack.endurance < self._time_to_return():
            causes["time left"] = Mode.RTL if settings["COM_FLTT_LOW_ACT"] == _RETURNS_IN_TIME else None
        return causes

    def _time_to_return(self) -> float:
        settings, here, home = self._settings, self._estimator.position, self._flight.home
        seconds = across(here, home) / max(1.0, settings["MPC_XY_CRUISE"]) + (here[2] - home[2]) / _RETURN_SINK
        return seconds * settings["RTL_TIME_FACTOR"] + settings["RTL_TIME_MARGIN"]
