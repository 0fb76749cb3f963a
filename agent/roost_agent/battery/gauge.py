"""The charge on the ground and in the air, from whichever of percentage, voltage and current the autopilot gives."""

import math

from msgspec.structs import replace

from roost_agent.battery import rest
from roost_agent.battery.discharge import Discharge, counted_down
from roost_agent.battery.load import Load, lagged
from roost_agent.drivers.base import Pack, Telemetry
from roost_protocol.flight.config import Airframe

_LAG, _NEW_PACK = 3.0, 0.12  # s over which the voltage at rest is smoothed; V a cell, which is no noise
_RECOVERS_IN = 90.0  # s after a flight, for which a pack reads less than it holds
_BEING_CHARGED, _SURELY_FALSE = 0.02, 0.1


class Gauge:
    def __init__(self, shortfall: float = 0.0, *, follows_load: bool = False) -> None:
        self.shortfall = shortfall  # of the pack, against its percentage
        self.follows_load = follows_load  # the percentage goes by voltage
        self.charge: float | None = None
        self.topped_up = self.is_false = False
        self.full_charge: float | None = None  # s from empty on the quickest pad, if any charges
        self.setup = 0.0  # s before a pad begins to
        self._refill: rest.Refill | None = None
        self._flight: Discharge | None = None
        self._resting: float | None = None  # a cell's volts
        self._usual_amps: float | None = None
        self._counted: float | None = None  # the charge as this stay on the ground began
        self._known = shortfall  # and the shortfall then
        self._highest = 0.0  # a cell's volts in this stay, or without its load as the last flight ended
        self._has_stood = False
        self._rested_at = -math.inf
        self._landed = -math.inf, 0.0  # when, and with what percentage

    @property
    def rate(self) -> float:
        """For each second of hover, as measured; 0 until it is known."""
        return self._flight.rate if self._flight else 0.0

    @property
    def refilled(self) -> float | None:
        """What the pack has been charged to, while the autopilot says less."""
        return self._refill.level if self._refill else None

    def read(
        self, now: float, telemetry: Telemetry, airframe: Airframe | None, expected: float = 1.0, way_home: float = 0.0
    ) -> None:
        """`expected` is the power model's multiple of a hover, and `way_home` is in seconds of hover."""
        if telemetry.armed:
            self._refill = self._counted = None
        if telemetry.airborne and airframe:
            if self._flight is None:
                start, load = self.charge if self._has_stood else None, Load(self._resting, self._usual_amps)
                self._flight = Discharge(now, start, load, follows_load=self.follows_load)
            self._flight.read(now, telemetry, airframe, expected, self.shortfall, way_home)
            self.charge, self.follows_load = self._flight.charge, self._flight.follows_load
            self.topped_up = self.is_false = False
        else:
            self._stand(now, telemetry, airframe)

    def _stand(self, now: float, telemetry: Telemetry, airframe: Airframe | None) -> None:
        pack, percentage = telemetry.pack, telemetry.charge
        if telemetry.heard and not telemetry.armed:
            self._note_voltage(now, pack)
        if pack and telemetry.by_voltage_alone:
            percentage = round(pack.holds(self._resting or pack.cell), 2)
        if telemetry.heard and percentage is not None and not telemetry.airborne:
            self._has_stood = True
            if self._flight:
                self._highest = self._flight.load.unloaded or 0.0
                self._usual_amps, self._flight, self._landed = self._flight.load.usual, None, (now, percentage)
            if not telemetry.armed:
                self._rest(now, percentage, pack)
        self._judge_the_pack(now, percentage or 0.0, is_armed=telemetry.armed)
        if percentage is None:
            self.charge = None
        else:
            charge = percentage - self.shortfall
            self.charge = max(0.0, counted_down(charge, airframe) if airframe and not self.follows_load else charge)

    def _judge_the_pack(self, now: float, percentage: float, *, is_armed: bool) -> None:
        """A gauge that goes by voltage may never quite read full on a false pack."""
        refill = self._refill
        may_be_charging = (refill is not None and refill.is_rising(now)) or (is_armed and not self.is_false)
        lacks = self.shortfall > 0 and not may_be_charging
        has_stalled = lacks and refill is not None and percentage >= rest.NEARLY_FULL
        self.is_false = (lacks and percentage >= 1.0) or (has_stalled and self.shortfall >= _SURELY_FALSE)
        self.topped_up = self.is_false or has_stalled or (refill is not None and refill.stopped_just_short(now))

    def _note_voltage(self, now: float, pack: Pack | None) -> None:
        before = self._resting if pack and self._resting and abs(pack.cell - self._resting) < _NEW_PACK else None
        self._resting = lagged(before, pack.cell, now - self._rested_at, _LAG) if pack else None
        self._rested_at = now

    def _rest(self, now: float, percentage: float, pack: Pack | None) -> None:
        if pack is None or self._resting is None:
            self._refill = None
            return
        smoothed, (landed, landed_with) = replace(pack, cell=self._resting), self._landed
        if self._counted is None:
            self._counted, self._known = percentage - self.shortfall, self.shortfall
        self._highest = max(self._highest, self._resting)
        fall = rest.fall(smoothed, self._highest)
        counted = None if self.follows_load else self._counted - fall
        lacking = rest.shortfall(percentage, smoothed, counted=counted, known=self._known)
        is_recovering = now < landed + _RECOVERS_IN and percentage < landed_with + _BEING_CHARGED
        if lacking is not None:  # a pack that recovers only gains
            self.shortfall = (
                min(lacking, max(self.shortfall, self._known + rest.doubted(fall))) if is_recovering else lacking
            )
        if self.full_charge is not None:
            self._refill = self._refill or rest.Refill(now, max(0.0, percentage - self.shortfall), self.setup)
            self._refill.read(now, percentage, smoothed, self.full_charge)
            if self._refill.level is not None:
                self.shortfall = 0.0
