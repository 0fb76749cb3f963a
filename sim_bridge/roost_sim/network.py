"""The radio between agents and the coordinator, as the link faults leave it."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import Generic, TypeVar

from roost_mission.model import Fault, LinkDown, LinkNoise
from roost_protocol.links import Link

Out = TypeVar("Out")
In = TypeVar("In")
Message = TypeVar("Message")


class Network:
    def __init__(self) -> None:
        self.now = 0.0
        self.faults: list[LinkDown | LinkNoise] = []

    def suffer(self, faults: Sequence[Fault]) -> None:
        self.faults = [fault for fault in faults if isinstance(fault, LinkDown | LinkNoise)]


class _Direction(Generic[Message]):
    def __init__(self, network: Network, vehicle: str, random: Random) -> None:
        self.on_the_way: list[tuple[float, int, Message]] = []
        self._network, self._vehicle, self._random = network, vehicle, random
        self._order = count()

    def carry(self, messages: Sequence[Message]) -> list[Message]:
        """Takes new messages in, and returns those that arrive now."""
        now = self._network.now
        for message in messages:
            if (delay := self._delay()) is not None:
                heappush(self.on_the_way, (now + delay, next(self._order), message))
        arrived = []
        while self.on_the_way and self.on_the_way[0][0] <= now:
            arrived.append(heappop(self.on_the_way)[2])
        return arrived

    def _delay(self) -> float | None:
        delay = 0.0
        for fault in self._network.faults:
            if fault.vehicle in (None, self._vehicle):
                if isinstance(fault, LinkDown) or self._random.random() < fault.loss:
                    return None
                delay += self._random.uniform(0, fault.delay)
        return delay


class ImpairedLink(Generic[Out, In]):
    """Delayed messages move on, in both directions, whenever `receive` is called."""

    def __init__(self, link: Link[Out, In], network: Network, vehicle: str, random: Random) -> None:
        self._link, self._network = link, network
        self._outward = _Direction[Out](network, vehicle, random)
        self._inward = _Direction[In](network, vehicle, random)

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
