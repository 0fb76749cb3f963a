"""How long a charge lasts. Each margin is wider than the one that acts after it, so the gentlest remedy comes first."""

from roost_protocol.flight.config import Airframe

GAUGE_STEP = 0.01  # autopilots give the charge in whole percent

PLAN_MARGIN = 8.0  # s; a new route leaves this much, and one step of the gauge
REVISE_MARGIN = 4.0  # with less, the coordinator shortens the work
HOMING_MARGIN = 1.0  # with less, the agent stops trusting its route


def time_left(airframe: Airframe, charge: float, drain: float = 0.0, *, evades: bool = False) -> float:
    """Seconds in the air until the reserve, at the rated drain or the measured one, whichever is worse.

    Separation comes before the reserve, so one that evades another may spend half of it.
    """
    return (charge - airframe.reserve / (2 if evades else 1)) / max(drain, 1 / airframe.endurance)


def time_to_plan(airframe: Airframe, charge: float, drain: float = 0.0) -> float:
    """The longest route that may be planned on this charge."""
    return time_left(airframe, charge - GAUGE_STEP, drain) - PLAN_MARGIN
