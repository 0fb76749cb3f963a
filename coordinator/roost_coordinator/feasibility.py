"""Says whether a fleet is enough, and what it lacks, by dry runs of larger and smaller ones."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable

from msgspec import Struct
from msgspec.structs import replace

from roost_coordinator.dry_run import shortfall
from roost_mission.layout import more_pads
from roost_mission.model import Mission, Station, Vehicle

_MOST_VEHICLES = 4096
_GROWTH = 4  # a fleet is tried up to this many times its size, and up to `_SMALL_FLEET` in any case
_SMALL_FLEET = 96


class Feasibility(Struct, frozen=True):
    feasible: bool
    needed: int | None  # the fewest vehicles, each with its pad; None if no number was found to serve
    chargers_needed: int | None  # the fewest with this fleet, or with the needed one if that is larger
    problems: tuple[str, ...]


def problems(mission: Mission) -> list[str]:
    """Why the mission cannot be served as it stands."""
    return missing_pads(mission) or ([found] if (found := shortfall(mission)) else [])


def missing_pads(mission: Mission) -> list[str]:
    based = Counter(vehicle.station for vehicle in mission.vehicles)
    return [
        f"station {station.id} has {len(station.pads)} pads for {based[station.id]} vehicles, and each needs its own"
        for station in mission.stations
        if based[station.id] > len(station.pads)
    ]


def assess(mission: Mission) -> Feasibility:
    have, chargers = len(mission.vehicles), sum(station.chargers for station in mission.stations)
    found = problems(mission)
    if not found:
        needed = _fewest(lambda count: _serves(_resized(mission, count)), 0, have)
        return Feasibility(True, needed, _chargers_needed(mission, chargers), ())

    def with_every_charger(count: int) -> Mission:
        return _with_chargers(_resized(mission, count), math.inf)

    limit = min(_MOST_VEHICLES, max(_SMALL_FLEET, _GROWTH * have))
    too_few, enough = 0, have
    while not _serves(with_every_charger(enough)):
        if enough >= limit:
            return Feasibility(False, None, None, (*found, f"no fleet of up to {limit} such vehicles serves it"))
        too_few, enough = enough, min(limit, enough + max(2, enough // 2))
    needed = _fewest(lambda count: _serves(with_every_charger(count)), too_few, enough)
    ample = with_every_charger(max(have, needed))
    least_chargers = _chargers_needed(ample, sum(station.chargers for station in ample.stations))
    pads = sum(len(station.pads) for station in mission.stations)
    counts = (("vehicles", needed, have), ("pads", needed, pads), ("chargers", least_chargers, chargers))
    lacking = [f"it needs {want} {what} and has {got}" for what, want, got in counts if want > got]
    return Feasibility(False, needed, least_chargers, (*found, *lacking))


def _serves(mission: Mission) -> bool:
    return not problems(mission)


def _fewest(serves: Callable[[int], bool], too_few: int, enough: int) -> int:
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if serves(middle) else (middle, enough)
    return enough


def _chargers_needed(mission: Mission, enough: int) -> int:
    """Shared among the stations as the present ones are."""
    count = _fewest(lambda count: _serves(_with_chargers(mission, count / enough)), 0, enough)
    return sum(station.chargers for station in _with_chargers(mission, count / enough).stations)


def _with_chargers(mission: Mission, share: float) -> Mission:
    def equipped(station: Station) -> Station:
        return replace(station, chargers=math.ceil(min(len(station.pads), station.chargers * share - 1e-9)))

    return replace(mission, stations=tuple(map(equipped, mission.stations)))


def _resized(mission: Mission, count: int) -> Mission:
    """The same mix of vehicles in another number, with pads added where they lack."""
    kinds: dict[object, list[Vehicle]] = defaultdict(list)
    for vehicle in mission.vehicles:
        kinds[vehicle.station, vehicle.airframe, vehicle.tanker].append(vehicle)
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
            grown = replace(
                station, pads=pads, chargers=len(pads) if station.chargers == len(station.pads) else station.chargers
            )
            resized = replace(resized, stations=(*resized.stations[:n], grown, *resized.stations[n + 1 :]))
    return resized
