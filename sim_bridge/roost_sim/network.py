"""The radio between agents and the coordinator, as the link faults leave it."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from random import Random
from typing import Generic, TypeVar, cast

from roost_mission.faults import Fault, LinkDown, LinkLimit, LinkNoise
from roost_protocol.clock import TICK
from roost_protocol.links import Link
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.wire import frame_size

LinkFault = LinkDown | LinkNoise | LinkLimit

LONGEST_WAIT = 2.0  # s in a thin link's queue; a frame that would wait longer is dropped

Out = TypeVar("Out")
In = TypeVar("In")
Message = TypeVar("Message")


class Network:
    def __init__(self) -> None:
        self.now = 0.0
        self.faults: list[LinkFault] = []

    def suffer(self, faults: Sequence[Fault]) -> None:
        self.faults = [fault for fault in faults if isinstance(fault, LinkFault)]


class _Channel:
    """Carries one frame at a time, whichever way."""

    def __init__(self, vehicle: str) -> None:
        self.vehicle = vehicle
        self._free_at = 0.0

    def passage(self, message: Report | Beacon, sent: float, rate: float) -> float | None:
        """When the last of its bytes is across."""
        if self._free_at > sent + LONGEST_WAIT:
            return None
        self._free_at = max(self._free_at, sent) + frame_size(self.vehicle, message) / rate
        return self._free_at


class _Direction(Generic[Message]):
    def __init__(self, network: Network, channel: _Channel, random: Random, age: float) -> None:
        """`age` is how long ago the messages that it is given were sent."""
        self.on_the_way: list[tuple[float, int, Message]] = []
        self._network, self._channel, self._random, self._age = network, channel, random, age
        self._order = count()

    def carry(self, messages: Sequence[Message]) -> list[Message]:
        """Takes new messages in, and returns those that arrive now."""
        now = self._network.now
        for message in messages:
            if (delay := self._delay(message)) is not None:
                heappush(self.on_the_way, (now + delay, next(self._order), message))
        arrived = []
        while self.on_the_way and self.on_the_way[0][0] <= now:
            arrived.append(heappop(self.on_the_way)[2])
        return arrived

    def _delay(self, message: Message) -> float | None:
        delay, rate = 0.0, inf
        for fault in self._network.faults:
            if fault.vehicle not in (None, self._channel.vehicle):
                continue
            if isinstance(fault, LinkLimit):
                rate = min(rate, fault.rate)
            elif isinstance(fault, LinkDown) or self._random.random() < fault.loss:
                return None
            else:
                delay += self._random.uniform(0, fault.delay)
        if rate == inf:
            return delay
        now = self._network.now
        across = self._channel.passage(cast(Report | Beacon, message), now - self._age, rate)
        # To the nearest step, or the widest of links would seem as slow as a step is long.
        return None if across is None else delay + max(0.0, across - now - TICK / 2)


class ImpairedLink(Generic[Out, In]):
    """Delayed messages move on, in both directions, whenever `receive` is called."""

    def __init__(self, link: Link[Out, In], network: Network, vehicle: str, random: Random) -> None:
        self._link, self._network = link, network
        channel = _Channel(vehicle)
        self._outward = _Direction[Out](network, channel, random, age=0.0)
        self._inward = _Direction[In](network, channel, random, age=TICK)

    def send(self, message: Out) -> None:
        if self._network.faults or self._outward.on_the_way:
            self._pass_on([message])
        else:
            self._link.send(message)

    def receive(self) -> list[In]:
        if self._outward.on_the_way:
            self._pass_on([])
        messages = self._link.receive()
        return self._inward.carry(messages) if self._network.faults or self._inward.on_the_way else messages

    def _pass_on(self, messages: list[Out]) -> None:
        for message in self._outward.carry(messages):
            self._link.send(message)
