"""What the agent's estimator would have made of a log."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from roost.flight_logs.playback import STEP, Played
from roost_agent.battery.gauge import Gauge
from roost_mission.times import lasting
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.energy import time_left
from roost_protocol.flight.power import USUAL_POWER


class Belief(NamedTuple):
    t: float
    is_up: bool
    shown: float | None  # by the autopilot
    charge: float | None
    left: float | None  # s before the reserve
    is_doubted: bool  # its voltage at rest said less than its percentage


def beliefs(steps: Played, airframe: Airframe, way_home: float) -> Iterator[Belief]:
    gauge, power = Gauge(), airframe.power or USUAL_POWER
    for number, telemetry in enumerate(steps):
        east, north, up = telemetry.velocity
        gauge.read(number * STEP, telemetry, airframe, power.load(math.hypot(east, north), up), way_home)
        left = None if gauge.charge is None else max(0.0, time_left(airframe, gauge.charge, gauge.rate))
        yield Belief(number * STEP, telemetry.airborne, telemetry.charge, gauge.charge, left, gauge.shortfall > 0)


def told(found: Sequence[Belief], way_home: float) -> Iterator[str]:
    """A sentence or two for each flight."""
    known = (each for each in found if each.charge is not None)
    flights = (list(group) for is_up, group in groupby(known, lambda each: each.is_up) if is_up)
    for number, flight in enumerate(flights, 1):
        first, last = flight[0], flight[-1]
        text = f"Flight {number} began at {lasting(first.t)} and lasted {lasting(last.t - first.t)}."
        text += f" roost believes {first.charge:.0%} at take-off and {last.charge:.0%} at the end."
        if first.is_doubted:
            text += " At rest, the voltage said less than the percentage."
        if turn := next((each for each in flight if (each.left or 0.0) < way_home), None):
            shown = "" if turn.shown is None else f", with the autopilot at {turn.shown:.0%}"
            yield f"{text} It would have turned home after {lasting(turn.t - first.t)}{shown}."
        else:
            yield f"{text} It would have flown on for {lasting((last.left or 0.0) - way_home)} more."
