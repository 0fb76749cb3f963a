"""What does not make a mission infeasible, yet its owner should know, in words."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby

from roost.feasibility.returns import Barrier, Crossing, crossings
from roost.feasibility.stints import Stint
from roost_mission.model import Mission

_FIRMWARES = {
    "ardupilot": "ArduCopter plans a longer way round, by the OA_TYPE that preflight demands.",
    "px4": "PX4 plans no way round, so move the work or the station, or keep a pilot ready.",
}


def cautions(mission: Mission, stints: Collection[Stint]) -> Iterator[str]:
    yield from _exposures(mission, stints)
    yield from _returns(mission, stints)


def _exposures(mission: Mission, stints: Iterable[Stint]) -> Iterator[str]:
    """One for each task."""
    gaps: dict[str, list[float]] = defaultdict(list)
    for stint in stints:
        if stint.gap is not None:
            gaps[stint.task].append(stint.gap)
    needed = 2 * max(vehicle.airframe.tube.horizontal for vehicle in mission.vehicles)
    for task, found in sorted(gaps.items()):
        how_near = f"pass {min(found):g} m from" if min(found) else "cross"
        yield (
            f"{task}: the site is too crowded, so some of its routes {how_near} another route at the same height, "
            f"where {needed:g} m is needed. The timetable keeps them apart, but if one aircraft stops there while no "
            "order can be sent, another may fly into it. Give the agents `--peers`, or spread the pads and the work."
        )


def _returns(mission: Mission, stints: Iterable[Stint]) -> Iterator[str]:
    """One for each task, station and kind of barrier."""
    alike: dict[tuple[str, str, Barrier], list[Crossing]] = defaultdict(list)
    for crossing in crossings(mission, stints):
        alike[crossing.task, crossing.station, crossing.barrier].append(crossing)
    for (task, station, _), found in sorted(alike.items()):
        worst = min(found, key=lambda each: (-each.height, each.post or 0))
        (east, north), (deed, remark) = worst.start, _breach(mission, worst)
        yield (
            f"{task}: from {_work(found)}, a failsafe's straight return to {station} {deed}, "
            f"as from east {round(east)}, north {round(north)}. {remark}"
        )


def _breach(mission: Mission, crossing: Crossing) -> tuple[str, str]:
    if crossing.barrier == "ceiling":
        deed = f"passes the ceiling of {mission.airspace.ceiling:g} m and reaches {crossing.height:.0f} m"
        return deed, "An autopilot returns level, and high enough to clear the highest ground."
    if crossing.barrier == "closure":
        return "crosses a keep-out that an event adds", "No autopilot holds such a zone, so none goes round it."
    flown = {vehicle.firmware for vehicle in mission.vehicles}
    remark = " ".join(words for firmware, words in _FIRMWARES.items() if firmware in flown)
    return "leaves the fence" if crossing.barrier == "fence" else "crosses a keep-out", remark


def _work(found: Sequence[Crossing]) -> str:
    posts = sorted(each.post for each in found if each.post is not None)
    if not posts:
        return "some of its work"
    runs = [[post for _, post in run] for _, run in groupby(enumerate(posts), key=lambda pair: pair[1] - pair[0])]
    names = [name for run in runs for name in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
    *most, last = names + ["some of its other work"] * (len(posts) < len(found))
    return f"{'post' if len(posts) == 1 else 'posts'} {', '.join(most)}{' and ' * bool(most)}{last}"
