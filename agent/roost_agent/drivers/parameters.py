"""Reads the autopilot's parameters, and holds them against what roost needs."""

import math
import struct
from collections.abc import Callable, Sequence

from msgspec import Struct
from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.outgoing import Address

_ASK_EVERY = 0.95  # s
_TRIES = 3  # for a name that this firmware may not have, since it then says nothing
_BY_NAME = -1
_FLOAT_ERROR = 1e-6


class Name(Struct, frozen=True):
    text: str
    per_unit: float = 1.0  # 100 for a parameter in centimetres


class Rule(Struct, frozen=True):
    names: tuple[Name, ...]  # one for each generation of the firmware
    allows: Callable[[float], bool]
    wanted: str  # each `{}` is one of `figures`, in the parameter's own unit
    figures: tuple[float, ...]
    why: str
    required: bool = True  # otherwise it is checked only if the autopilot has it
    assign: float | None = None  # roost sets this value itself

    def fault(self, name: Name, value: float) -> str | None:
        if math.isfinite(value) and self.allows(value / name.per_unit):
            return None
        wanted = self.wanted.format(*(f"{figure * name.per_unit:g}" for figure in self.figures))
        return f"{name.text} is {value:.10g}; it must be {wanted}, {self.why}"


def one_of(names: Sequence[str], choices: dict[int, str], why: str, *, required: bool = True) -> Rule:
    wanted = " or ".join(f"{value} ({meaning})" for value, meaning in choices.items())
    return Rule(tuple(map(Name, names)), choices.__contains__, wanted, (), why, required)


def between(name: str, low: float, high: float, why: str, *, required: bool = True) -> Rule:
    return Rule((Name(name),), lambda value: low <= value <= high, "from {} to {}", (low, high), why, required)


def speed_limit(names: tuple[Name, ...], least: float) -> Rule:
    why = "or the aircraft falls behind its route"
    return Rule(names, lambda value: value >= least - _FLOAT_ERROR, "at least {}", (least,), why, required=False)


def return_height(names: tuple[Name, ...], least: float) -> Rule:
    why = "so that the autopilot's own return clears the highest ground of the site"
    return Rule(names, lambda value: value >= least - _FLOAT_ERROR, "at least {}", (least,), why)


def assigned(name: str, value: int, why: str) -> Rule:
    return Rule((Name(name),), lambda found: found == value, "{}", (value,), why, assign=value)


class Parameters:
    def __init__(self, *, bytewise: bool) -> None:
        """With `bytewise`, an integer's bytes are copied into the message's float, and not converted."""
        self.values: dict[str, float] = {}
        self._bytewise = bytewise
        self._types: dict[str, int] = {}
        self._stale: set[str] = set()
        self._asked: dict[str, int] = {}
        self._ask_at: dict[str, float] = {}

    def take(self, message: MAVLink_message) -> None:
        if message.param_id not in self._asked:
            return
        value = message.param_value
        if self._bytewise and message.param_type == mavlink.MAV_PARAM_TYPE_INT32:
            (value,) = struct.unpack("<i", struct.pack("<f", value))
        self.values[message.param_id] = float(f"{value:.7g}") if isinstance(value, float) else value
        self._types[message.param_id] = message.param_type
        self._stale.discard(message.param_id)

    def reopen(self) -> None:
        self._stale = set(self.values)

    def faults(self, rules: Sequence[Rule]) -> list[str]:
        faults, unread = [], []
        for rule in rules:
            if name := self._known(rule):
                if fault := rule.fault(name, self.values[name.text]):
                    faults.append(fault)
            elif rule.required:
                unread.append(" or ".join(each.text for each in rule.names))
        return [*faults, f"the autopilot has not yet given {', '.join(unread)}"] if unread else faults

    def open_names(self, rules: Sequence[Rule]) -> list[str]:
        """A wrong one stays open, to see it put right."""
        names = []
        for rule in rules:
            if name := self._known(rule):
                if name.text in self._stale or rule.fault(name, self.values[name.text]):
                    names.append(name.text)
            else:
                names += [each.text for each in rule.names if rule.required or self._asked.get(each.text, 0) < _TRIES]
        return names

    def read(self, now: float, to: Address, names: Sequence[str]) -> list[MAVLink_message]:
        out = []
        for name in names:
            if self._is_due(now, name):
                self._asked[name] = self._asked.get(name, 0) + 1
                out.append(to.message(mavlink.MAVLink_param_request_read_message, name.encode(), _BY_NAME))
        return out

    def assign(self, now: float, to: Address, rules: Sequence[Rule]) -> list[MAVLink_message]:
        """Each waits until those before it are right. Values go as numbers, which PX4 would misread."""
        for rule in rules:
            name = rule.names[0].text
            if rule.assign is not None and self.values.get(name) != rule.assign:
                if name not in self.values or not self._is_due(now, f"{name}="):
                    return []
                return [to.message(mavlink.MAVLink_param_set_message, name.encode(), rule.assign, self._types[name])]
        return []

    def _known(self, rule: Rule) -> Name | None:
        return next((name for name in rule.names if name.text in self.values), None)

    def _is_due(self, now: float, request: str) -> bool:
        if now < self._ask_at.get(request, -math.inf):
            return False
        self._ask_at[request] = now + _ASK_EVERY
        return True
