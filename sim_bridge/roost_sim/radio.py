"""The radio between agents. It does not pass through the ground station, so no link fault touches it."""

from collections import deque
from collections.abc import Mapping
from math import dist
from random import Random

from roost_mission.model import Peers
from roost_protocol.links.messages import Intent
from roost_sim.world.aircraft import Aircraft

_BACKLOG = 512


class Radio:
    def __init__(self, peers: Peers, fleet: Mapping[str, Aircraft], random: Random) -> None:
        self._peers, self._fleet, self._random = peers, fleet, random
        self.ends = {name: RadioEnd(name, self) for name in fleet}

    def carry(self, sender: str, intent: Intent) -> None:
        source = self._fleet[sender]
        for name, aircraft in self._fleet.items() if source.state != "lost" else ():
            is_in_reach = name != sender and dist(aircraft.position, source.position) <= self._peers.reach
            if is_in_reach and self._random.random() >= self._peers.loss:
                self.ends[name].heard.append((sender, intent))


class RadioEnd:
    def __init__(self, vehicle: str, radio: Radio) -> None:
        self.vehicle, self._radio = vehicle, radio
        self.heard: deque[tuple[str, Intent]] = deque(maxlen=_BACKLOG)

    def rekey(self, wrapped: bytes) -> None:
        """Messages pass as objects, so nothing is signed."""

    def send(self, message: Intent) -> None:
        self._radio.carry(self.vehicle, message)

    def receive(self) -> list[tuple[str, Intent]]:
        batch = list(self.heard)
        self.heard.clear()
        return batch
