"""What one parameter must be, and why."""

import math
from collections.abc import Callable, Mapping

from msgspec import Struct
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Needs

INT8: int = mavlink.MAV_PARAM_TYPE_INT8
INT16: int = mavlink.MAV_PARAM_TYPE_INT16
INT32: int = mavlink.MAV_PARAM_TYPE_INT32
REAL: int = mavlink.MAV_PARAM_TYPE_REAL32

AGENT_DEAD = "so that the aircraft returns if its agent dies"
NO_HOVER = "so that the aircraft does not hover until it is empty"
STOPS = "so that the aircraft stops where the others keep clear of it, if setpoints cease"
TO_THE_PAD = "so that the autopilot's own return ends on the pad that is held for it"
ROUTES_FIRST = "or the autopilot turns back from a route; or lower the mission's `ceiling`"
LONGEST_WAIT = 10.0  # s over the pad, at the end of the autopilot's own return
CEILING_ROOM = 2.0  # m by which the autopilot's is higher than ours, so that the agent acts first

_FLOAT_ERROR = 1e-6
_RETURN_ROOM = 10.0  # m
_FASTEST_SETTING = 20.0  # m/s, on both firmwares

Values = Mapping[str, float]  # those read so far, in the parameters' own units


class Name(Struct, frozen=True):
    text: str
    kind: int = REAL
    per_unit: float = 1.0  # 100 for a parameter in centimetres


Names = tuple[Name, ...]  # one for each generation of the firmware, the oldest first


class Rule(Struct, frozen=True):
    names: Names
    allows: Callable[[float], bool]
    wanted: str  # each `{}` is one of `figures`, in the parameter's own unit
    figures: tuple[float, ...]
    why: str
    best: float | None = None  # for a parameter file; None leaves it to the owner
    required: bool = True  # otherwise it is checked only if the autopilot has it
    assigned: bool = False  # roost sets it to `best` itself

    def fault(self, name: Name, value: float) -> str | None:
        if math.isfinite(value) and self.allows(value / name.per_unit):
            return None
        wanted = self.wanted.format(*(f"{figure * name.per_unit:g}" for figure in self.figures))
        return f"{name.text} is {value:.10g}; it must be {wanted}, {self.why}"


def one_of(names: Names, choices: dict[int, str], why: str, *, required: bool = True) -> Rule:
    """The first choice is the best."""
    wanted = " or ".join(f"{value} ({meaning})" for value, meaning in choices.items())
    return Rule(names, choices.__contains__, wanted, (), why, next(iter(choices)), required)


def between(names: Names, low: float, high: float, best: float, why: str, *, required: bool = True) -> Rule:
    def allows(value: float) -> bool:
        return low - _FLOAT_ERROR <= value <= high + _FLOAT_ERROR

    wanted = "at least {}" if high == math.inf else "from {} to {}"
    return Rule(names, allows, wanted, (low, high), why, best, required)


def speed_limit(names: Names, least: float, best: float, why: str = "or the aircraft falls behind its route") -> Rule:
    return between(names, min(least, _FASTEST_SETTING), math.inf, min(best, _FASTEST_SETTING), why, required=False)


def agents_leave(name: Name) -> Rule:
    return between((name,), 30, 60, 45, "so that an agent has about 45 s to restart")


def return_height(names: Names, needs: Needs) -> Rule:
    """The best is the lowest, so that a return keeps the height that was reserved for the aircraft, and its charge."""
    least = needs.return_height
    why = "so that the autopilot's own return " + ("clears the highest ground" if least else "stays under the ceiling")
    return between(
        names, least, max(needs.ceiling, least + _RETURN_ROOM) if least else needs.ceiling, least or needs.floor, why
    )


def assigned(name: Name, value: int, why: str) -> Rule:
    return Rule((name,), lambda found: found == value, "{}", (value,), why, value, assigned=True)


def read_only(*names: str) -> tuple[Rule, ...]:
    """Other rules go by these."""
    return tuple(Rule((Name(name),), lambda _: True, "", (), "", required=False) for name in names)
