"""What an operator might send in a bad hour, drawn for a seed. Each is undone again, or leaves the work possible."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from operator import attrgetter, itemgetter
from random import Random

from msgspec.structs import replace

from roost.campaign.upsets import fleet, site, sky, work
from roost.campaign.upsets.occasion import LATEST, Occasion, Upset, Written
from roost_mission.load import parse_event
from roost_mission.model import Mission
from roost_protocol.errors import InputError

__all__ = ["Written", "drawn", "with_events"]

_LONGEST = 0.2  # of the mission's length
_COMMON: tuple[Upset, ...] = sky.helicopter, sky.cold, sky.change_of_wind, sky.crane, work.steering
_MOST_COMMON, _MOST_OTHERS = 2, 3


def drawn(
    mission: Mission,
    length: float,
    seed: int,
    is_spare: Callable[[str], bool] = lambda vehicle: False,
    *,
    changes_site: bool = False,
) -> tuple[Written, ...]:
    """Only if it `changes_site` may a run have other pads or aircraft than its mission file."""
    random, events = Random(f"{seed} events"), list[Written]()

    def add(upset: Upset) -> bool:
        """Unless the mission has no room for it."""
        begins, lasts = random.uniform(0, LATEST * length), random.uniform(0.1, 1) * _LONGEST * length
        so_far = with_events(mission, events)
        new = list(upset(Occasion(so_far, random, round(begins, 1), round(begins + lasts, 1), is_spare)))
        is_taken = bool(new) and _are_taken(mission, [*events, *new])
        events.extend(new if is_taken else ())
        return is_taken

    for upset in random.sample(_COMMON, random.randint(0, _MOST_COMMON)):
        add(upset)
    others = [*sky.OTHERS, *fleet.ALL, *(site.ALL if changes_site else ()), *work.others(mission)]
    wanted = random.randint(0, _MOST_OTHERS)
    for upset in random.sample(others, len(others)):
        wanted -= wanted and add(upset)
    return (*events, *work.call_outs(mission, Random(f"{seed} call-outs"), length))


def with_events(mission: Mission, written: Iterable[Written]) -> Mission:
    """Without those that it does not take, as when they were drawn for another mission."""
    for each in sorted(written, key=itemgetter("at")):
        with suppress(InputError):
            event = parse_event({key: value for key, value in each.items() if key != "at"}, mission, each["at"])
            mission = replace(mission, events=tuple(sorted([*mission.events, event], key=attrgetter("at"))))
    return mission


def _are_taken(mission: Mission, events: list[Written]) -> bool:
    in_time = mission.duration is None or all(each["at"] < mission.duration for each in events)
    return in_time and len(with_events(mission, events).events) == len(mission.events) + len(events)
