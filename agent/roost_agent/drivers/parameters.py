"""Reads the autopilot's parameters, and holds them against what roost needs."""

import math
import struct
from collections.abc import Sequence
from itertools import islice

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.outgoing import Address
from roost_agent.drivers.setup.rules import Name, Rule

_ASK_EVERY = 0.95  # s
_TRIES = 3  # for a name that this firmware may not have, since it then says nothing
_BY_NAME = -1
_MOST_AT_ONCE = 16  # ArduCopter queues 20 requests, and drops the rest


class Parameters:
    def __init__(self, *, bytewise: bool) -> None:
        """With `bytewise`, an integer's bytes are copied into the message's float, and not converted."""
        self.values: dict[str, float] = {}
        self._bytewise = bytewise
        self._types: dict[str, int] = {}
        self._stale: set[str] = set()
        self._tries: dict[str, int] = {}  # by each name that was asked for
        self._awaited: set[str] = set()  # a try counts once an answer has shown that the line works
        self._ask_at: dict[str, float] = {}

    def take(self, message: MAVLink_message) -> None:
        if message.param_id not in self._tries:
            return
        while self._awaited:
            self._tries[self._awaited.pop()] += 1
        value = message.param_value
        if self._bytewise and message.param_type == mavlink.MAV_PARAM_TYPE_INT32:
            (value,) = struct.unpack("<i", struct.pack("<f", value))
        self.values[message.param_id] = float(f"{value:.7g}") if isinstance(value, float) else value
        self._types[message.param_id] = message.param_type
        self._stale.discard(message.param_id)

    def reopen(self) -> None:
        self._stale = set(self.values)

    def have_been_tried(self, rules: Sequence[Rule]) -> bool:
        """Whether each is known, or was asked for twice, so that one lost answer leaves nothing unchecked."""
        return all(self._known(rule) or self._tries.get(rule.names[0].text, 0) > 1 for rule in rules)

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
                names += [each.text for each in rule.names if rule.required or self._tries.get(each.text, 0) < _TRIES]
        return list(dict.fromkeys(names))

    def read(self, now: float, to: Address, names: Sequence[str]) -> list[MAVLink_message]:
        due = list(islice((name for name in names if self._is_due(now, name)), _MOST_AT_ONCE))
        for name in due:
            self._tries.setdefault(name, 0)
        self._awaited.update(due)
        if due and self.values and self.values.keys().isdisjoint(due):
            due.append(next(iter(self.values)))
        return [to.message(mavlink.MAVLink_param_request_read_message, name.encode(), _BY_NAME) for name in due]

    def assign(self, now: float, to: Address, rules: Sequence[Rule]) -> list[MAVLink_message]:
        """Each waits until those before it are right. Values go as numbers, which PX4 would misread."""
        for rule in rules:
            name = rule.names[0].text
            if rule.assigned and self.values.get(name) != rule.best:
                if name not in self.values or not self._is_due(now, f"{name}="):
                    return []
                return [to.message(mavlink.MAVLink_param_set_message, name.encode(), rule.best, self._types[name])]
        return []

    def _known(self, rule: Rule) -> Name | None:
        return next((name for name in rule.names if name.text in self.values), None)

    def _is_due(self, now: float, request: str) -> bool:
        if now < self._ask_at.get(request, -math.inf):
            return False
        self._ask_at[request] = now + _ASK_EVERY
        return True
