"""The other aircraft that an agent knows of, and where it expects each to be."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from roost_agent.clearance import abeam
from roost_agent.drivers.base import Sighting
from roost_protocol.flight.config import CLEAR_OF_TRAFFIC, LONGEST_COAST, Extent
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import Vec, across, between
from roost_protocol.links.messages import INTENT_STEP, Contact, Intent, Relayed
from roost_protocol.links.plausibility import MOST_CONTACTS

LOOK_AHEAD = 4 * INTENT_STEP

_FIRST_LOOKS = 5.0  # s; it looks less far, so that the other stops first
_TRAFFIC_LOOK = 45.0
_FRESH = 2.5  # s, after which a neighbour's agent may be dead
_STOPS_AFTER = 2 * LONGEST_COAST + 1.0
_HOVERS = 60.0  # s, until its autopilot has surely taken it home
_RELAYED_FOR = 6.0  # s, after which what the coordinator said of a neighbour is forgotten
_DOWN = 1.5  # m above the ground
_EARSHOT = 300.0  # m, beyond which a neighbour cannot matter within the look ahead
_MAY_COME = 120.0  # s
_SITE_REACH = 3000.0  # m


class Other(NamedTuple):
    expected: Callable[[float], Vec]  # at a time, with its height above the origin
    room: Extent
    look: float  # s ahead
    patience: float  # s for which to wait for it, before going round
    stops_for_us: bool = False
    is_crewed: bool = False


class Neighbours:
    def __init__(self) -> None:
        self.contacts: tuple[Contact, ...] = ()
        self._intents: dict[str, tuple[Intent, bool]] = {}
        self.relayed: tuple[Relayed, ...] = ()  # by the latest beacon

    def hear(self, t: float, name: str, intent: Intent, *, goes_first: bool, ground: float) -> None:
        """`ground` is the height of that below it. An old intent may be a replay."""
        earlier = self._intents.get(name)
        if abs(t - intent.t) <= _FRESH and (earlier is None or intent.t > earlier[0].t):
            self._intents[name] = intent, goes_first
            if max(place[2] for place in intent.ahead) < ground + _DOWN:
                del self._intents[name]

    def sight(self, sightings: Iterable[Sighting], frame: Frame, here: Vec, offset: float, ceiling: float) -> None:
        """`offset` turns the agent's clock into mission time. Heights are above the origin."""
        contacts = (
            Contact(
                each.name,
                each.at + offset,
                (*frame.to_local(each.lat, each.lon), here[2] + each.above),
                each.velocity,
                each.doubt,
            )
            for each in sightings
        )
        near = [
            (gap, each) for each in contacts if (gap := _nearest(each, here)) < _SITE_REACH and _is_low(each, ceiling)
        ]
        self.contacts = tuple(each for _, each in sorted(near, key=lambda pair: pair[0])[:MOST_CONTACTS])

    def near(self, t: float, here: Vec, separation: Extent) -> list[Other]:
        if not (self._intents or self.contacts or self.relayed):
            return []
        self._intents = {name: each for name, each in self._intents.items() if abs(t - each[0].t) < _HOVERS}
        self.relayed = tuple(each for each in self.relayed if abs(t - each.intent.t) < _RELAYED_FOR)
        heard_at = {name: intent.t for name, (intent, _) in self._intents.items()}
        relayed = {each.name: each for each in self.relayed if heard_at.get(each.name, -math.inf) < t - _FRESH}
        others = [
            _neighbour(intent, separation, goes_first=goes_first, is_fresh=t - intent.t <= _FRESH)
            for name, (intent, goes_first) in self._intents.items()
            if name not in relayed and across(intent.ahead[0], here) < _EARSHOT
        ]
        others += [
            _neighbour(each.intent, separation, goes_first=each.goes_first, is_fresh=True) for each in relayed.values()
        ]
        for contact in self.contacts:
            room = Extent(CLEAR_OF_TRAFFIC.horizontal, CLEAR_OF_TRAFFIC.vertical + contact.doubt)
            others.append(Other(contact.expected, room, _TRAFFIC_LOOK, patience=_TRAFFIC_LOOK, is_crewed=True))
        return others


def _neighbour(intent: Intent, room: Extent, *, goes_first: bool, is_fresh: bool) -> Other:
    expected = partial(_along, intent, math.inf if is_fresh else _STOPS_AFTER)
    is_steered = is_fresh and intent.steered
    look = _FIRST_LOOKS if is_steered and not goes_first else LOOK_AHEAD
    return Other(expected, room, look, 2 * LOOK_AHEAD if look == _FIRST_LOOKS else LOOK_AHEAD, is_steered)


def _along(intent: Intent, stops_after: float, t: float) -> Vec:
    steps, places = max(0.0, min(t - intent.t, stops_after)) / INTENT_STEP, intent.ahead
    n = int(steps)
    return places[-1] if n >= len(places) - 1 else between(places[n], places[n + 1], steps - n)


def _nearest(contact: Contact, here: Vec) -> float:
    return across(contact.expected(contact.t + min(abeam(contact, contact.t, here), _MAY_COME)), here)


def _is_low(contact: Contact, ceiling: float) -> bool:
    lowest = contact.position[2] + min(0.0, contact.velocity[2]) * _MAY_COME
    return lowest - contact.doubt - CLEAR_OF_TRAFFIC.vertical < ceiling
