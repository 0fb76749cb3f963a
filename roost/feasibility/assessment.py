"""Says whether a fleet is enough, and what it lacks, by dry runs of larger and smaller ones."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from roost.feasibility.cautions import cautions
from roost.feasibility.dry_run import Findings, shortfall, steady_load
from roost.feasibility.fewest import fewest, strides
from roost.feasibility.obstacles import gale, obstacles
from roost.feasibility.spare import kind_of
from roost.feasibility.stints import Stint
from roost.feasibility.supplies import (
    CHARGERS,
    HANDS,
    PACKS,
    Supply,
    with_endless_packs,
    with_every_charger,
    with_every_hand,
)
from roost_coordinator.kernel.planning import Load
from roost_coordinator.kernel.stations.shelf import swaps_packs
from roost_mission.layout import more_pads
from roost_mission.model import ChartedZone, Event, Mission, SiteEvent, Station, Vehicle

_MOST_VEHICLES = 4096
_GROWTH = 4  # a fleet is tried up to this many times its size, and up to `_SMALL_FLEET` in any case
_SMALL_FLEET = 96
_TRIES_IN_VAIN = 2  # fleets in a row that fail with plenty to spare, after which no larger one is tried
_MOST_DOUBLINGS = 8
_MOST_NAMED = 5


class Feasibility(Struct, frozen=True):
    feasible: bool
    needed: int | None  # the fewest vehicles, each with its pad; None if no number was found to serve
    chargers_needed: int | None  # the fewest with this fleet, or with the needed one if that is larger
    problems: tuple[str, ...]
    packs_needed: int | None = None  # None if no station counts its packs
    hands_needed: int | None = None  # swaps at once; None if no station swaps
    short: tuple[str, ...] = ()  # which of vehicles, pads, packs, chargers and hands
    cautions: tuple[str, ...] = ()  # they do not make it infeasible
    zones: tuple[str, ...] = ()  # those from files that apply


def problems(mission: Mission, findings: Findings | None = None) -> list[str]:
    """Why the mission cannot be served as it stands."""
    if cause := gale(mission):
        return [cause]
    return missing_pads(mission) or ([found] if (found := shortfall(mission, findings)) else [])


def missing_pads(mission: Mission) -> list[str]:
    based = Counter(vehicle.station for vehicle in mission.vehicles)
    return [
        f"station {station.id} has {len(station.pads)} pads for {based[station.id]} vehicles, and each needs its own"
        for station in mission.stations
        if based[station.id] > len(station.pads)
    ]


def assess(mission: Mission) -> Feasibility:
    stints: set[Stint] = set()
    zones = tuple(dict.fromkeys(map(_in_words, mission.airspace.charted)))
    return replace(_sized(mission, stints), cautions=tuple(cautions(mission, stints)), zones=zones)


def _in_words(zone: ChartedZone) -> str:
    limits = [f"{word} {height:.0f} m" for word, height in (("above", zone.above), ("below", zone.below)) if height]
    doubt = " (its floor is given above sea level, and the mission has no `elevation`)" * zone.wants_elevation
    times = f", and at all times, though its file says {zone.times}" * bool(zone.times)
    return f"{zone.name}: closed {' and '.join(limits) or 'at all heights'}{doubt}{times}"


class _Trials:
    """The dry runs of one mission with other numbers. None is flown twice."""

    def __init__(self, mission: Mission) -> None:
        with_pads = _resized(mission, len(mission.vehicles))
        load = Load() if missing_pads(with_pads) else steady_load(with_pads)
        self.likely_vehicles, self.likely_chargers = math.ceil(load.aircraft), math.ceil(load.chargers)
        self._flown: list[tuple[Mission, list[str], Findings]] = []

    def outcome(self, mission: Mission) -> tuple[list[str], Findings]:
        if (trial := next((each for each in self._flown if each[0] == mission), None)) is None:
            findings = Findings()
            self._flown.append(trial := (mission, problems(mission, findings), findings))
        return trial[1:]

    def serves(self, mission: Mission) -> bool:
        return not self.outcome(mission)[0]


def _sized(mission: Mission, stints: set[Stint]) -> Feasibility:
    """Where packs are swapped, all the numbers that are needed serve together. So do those that are short, with the
    rest as it is."""
    trials = _Trials(mission)
    (found, findings), have = trials.outcome(mission), len(mission.vehicles)
    stints |= findings.stints
    swaps = any(map(swaps_packs, mission.stations))
    if found:
        if gale(mission):
            return Feasibility(False, None, None, tuple(found))
        needed = _fleet_to_try(mission, trials)
        if not trials.serves(_with_plenty(mission, needed)):
            causes = _why_none_serves(mission, needed, trials)
            return Feasibility(False, None, None, tuple(dict.fromkeys([*found, *causes])))
        ample = _resized(mission, max(have, needed))
        if (supplied := _resupplied(ample, trials) if swaps else with_every_charger(ample)) is None:
            return Feasibility(False, needed, None, (*found, "no number of packs and chargers was found to serve it"))
        repaired = supplied
        stints |= trials.outcome(repaired)[1].stints  # for the work that the first run did not get to
        if swaps and needed < have:
            needed = fewest(lambda count: trials.serves(_resized(repaired, count)), needed - 1, have, needed)
    else:
        ample = repaired = mission
        needed = fewest(lambda count: trials.serves(_resized(mission, count)), 0, have, trials.likely_vehicles)
    least = _resized(repaired, needed) if swaps else repaired
    counts = {"vehicles": (needed, have), "pads": (needed, sum(len(station.pads) for station in mission.stations))}
    for supply in (PACKS, CHARGERS, HANDS):
        if got := supply.count(mission):
            is_least_already = swaps and supply.count(repaired) > supply.count(ample)
            least = least if is_least_already else _trimmed(least, supply, trials)
            counts[supply.name] = supply.count(least), supply.count(least) if supply.is_unlimited(mission) else got
    short = {what: f"it needs {want} {what} and has {got}" for what, (want, got) in counts.items() if want > got}
    packs, chargers, hands = (counts.get(supply.name, (None, 0))[0] for supply in (PACKS, CHARGERS, HANDS))
    return Feasibility(not found, needed, chargers, (*found, *short.values()), packs, hands, tuple(short))


def _fleet_to_try(mission: Mission, trials: _Trials) -> int:
    """The smallest that serves if nothing else is short, or else the largest that was tried."""
    have, likely = len(mission.vehicles), trials.likely_vehicles
    limit = min(_MOST_VEHICLES, max(_SMALL_FLEET, _GROWTH * have))

    def serves(count: int) -> bool:
        return trials.serves(_with_plenty(mission, count))

    first = min(limit, max(have, likely))
    too_few = in_vain = 0
    for count in (min(limit, first + beyond) for beyond in strides(first)):
        found, findings = trials.outcome(_with_plenty(mission, count))
        if not found:
            return fewest(serves, too_few, count, None if too_few else likely)
        too_few, in_vain = count, in_vain + 1 if findings.spare else 0
        if count == limit or in_vain == _TRIES_IN_VAIN:
            break
    return too_few


def _with_plenty(mission: Mission, vehicles: int) -> Mission:
    return with_every_hand(with_endless_packs(_resized(mission, vehicles)))


def _why_none_serves(mission: Mission, largest: int, trials: _Trials) -> list[str]:
    if named := list(islice(obstacles(mission), _MOST_NAMED)):
        return named
    left, findings = trials.outcome(_with_plenty(mission, largest))
    in_vain = f", although at least {findings.spare} of them stood ready all the time" * bool(findings.spare)
    return [f"no fleet of up to {largest} such vehicles was found to serve it; with that many, {left[0]}{in_vain}"]


def _resupplied(mission: Mission, trials: _Trials) -> Mission | None:
    """With more of what is short. Each is judged with plenty of those that come after it."""
    supplied: Mission | None = mission
    for supply, plenty in ((HANDS, with_endless_packs), (PACKS, with_every_charger), (CHARGERS, replace)):
        supplied = supplied and _raised(supplied, supply, plenty, trials)
    return supplied


def _raised(mission: Mission, supply: Supply, plenty: Callable[[Mission], Mission], trials: _Trials) -> Mission | None:
    have = supply.count(mission)
    if not have or supply.is_unlimited(mission):
        return mission

    def serves(count: int) -> bool:
        return trials.serves(plenty(supply.scaled(mission, count / have)))

    too_few, enough = have - 1, have
    for _ in range(_MOST_DOUBLINGS):
        if serves(enough):
            return supply.scaled(mission, fewest(serves, too_few, enough) / have)
        too_few, enough = enough, 2 * enough
    return None


def _trimmed(mission: Mission, supply: Supply, trials: _Trials) -> Mission:
    have, guess = supply.count(mission), trials.likely_chargers if supply is CHARGERS else 1
    least = fewest(lambda count: trials.serves(supply.scaled(mission, count / have)), 0, have, guess)
    return supply.scaled(mission, least / have)


def _resized(mission: Mission, count: int) -> Mission:
    """The same mix of vehicles in another number, with pads and packs added where they lack."""
    kinds: dict[object, list[Vehicle]] = defaultdict(list)
    for vehicle in mission.vehicles:
        kinds[kind_of(vehicle)].append(vehicle)
    have = len(mission.vehicles)
    turns = [
        (n / len(kind), k, n) for k, kind in enumerate(kinds.values()) for n in range(len(kind) * -(-count // have))
    ]
    members, based = list(kinds.values()), Counter[str]()
    vehicles = []
    for k, n in sorted(turn[1:] for turn in sorted(turns)[:count]):
        model = members[k][n % len(members[k])]
        name = model.id if n < len(members[k]) else f"{model.id} ({n + 1})"
        vehicles.append(replace(model, id=name, pad=based[model.station]))
        based[model.station] += 1
    resized = replace(mission, vehicles=tuple(vehicles))
    for n, station in enumerate(mission.stations):
        if based[station.id] > len(station.pads):
            pads = more_pads(resized, station, based[station.id])
            one_each = station.packs is None and station.chargers == len(station.pads)
            grown = replace(station, pads=pads, chargers=len(pads) if one_each else station.chargers)
            resized = replace(resized, stations=(*resized.stations[:n], grown, *resized.stations[n + 1 :]))
            resized = replace(resized, events=tuple(_regrown(event, station, grown) for event in resized.events))
    return PACKS.scaled(resized, 1.0)


def _regrown(event: Event, stated: Station, grown: Station) -> Event:
    """An event that changes a station keeps the pads that it was given."""
    if not isinstance(event, SiteEvent) or event.placed.id != stated.id:
        return event
    placed = event.placed
    east, north = placed.at[0] - stated.at[0], placed.at[1] - stated.at[1]
    more = ((pad[0] + east, pad[1] + north) for pad in grown.pads[len(stated.pads) :])
    return replace(event, placed=replace(placed, pads=(*placed.pads, *more), chargers=grown.chargers))
