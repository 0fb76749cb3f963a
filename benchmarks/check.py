"""Times `roost check` on large missions, each beside one with a tenth of the input.

`python -m benchmarks.check [NAME ...]`, where a name is `keep-outs`, `sites`, `posts`, `spread-posts` or
`solar-farm`.
"""

import argparse
import json
import math
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.commands import ROOST, Cost, cost
from benchmarks.sites import Json, many_yards
from tests.missions import at, ring, yard

SOLAR_FARM = Path(__file__).parents[1] / "examples" / "solar-farm.yaml"


def keep_outs(count: int) -> Json:
    """Four posts, 420 m out, in a field of square keep-outs about 60 m apart, which grows outward from the station."""
    random, posts = Random(1), ring(4, 420, 0.3)
    grid = [(60 * east, 60 * north) for east in range(-20, 21) for north in range(-20, 21)]
    spots = [at(*(metres + random.uniform(-12, 12) for metres in spot)) for spot in sorted(grid, key=_from_the_middle)]
    free = [spot for spot in spots if all(_apart(spot, other) > 70 for other in (at(0, 0), *posts))]
    airspace = {"keep_out": [_square(spot, random.random()) for spot in free[:count]]}
    return yard(count=9, task={"posts": posts}, fleet={"endurance": 900}, duration=3600, airspace=airspace)


def sites(count: int) -> Json:
    """Scattered over a square kilometre, for six aircraft."""
    random = Random(1)
    spots = [at(random.uniform(-500, 500), random.uniform(-500, 500)) for _ in range(count)]
    visit = {"kind": "visit", "id": "masts", "altitude": 30, "sites": spots}
    data = yard(count=6, fleet={"endurance": 900}, tasks=[visit])
    del data["duration"]
    return data


def posts(count: int) -> Json:
    """On a ring of 400 m round one station, for an hour, with two aircraft for each post.

    So many posts crowd one station, and no fleet holds them. The time is that of finding this out.
    """
    return yard(count=2 * count, task={"posts": ring(count, 400)}, fleet={"endurance": 900}, duration=3600)


def spread_posts(count: int) -> Json:
    """Up to ten round each station, for an hour, with five aircraft for every two posts."""
    data = many_yards(count * 5 // 2)
    for task, fleet in zip(data["tasks"], data["fleet"], strict=True):
        task["posts"] = task["posts"][:count]
        fleet["count"] = len(task["posts"]) * 5 // 2
    return data


LARGE = {
    "keep-outs": (keep_outs, 1000),
    "sites": (sites, 500),
    "posts": (posts, 40),
    "spread-posts": (spread_posts, 40),
}


def _square(middle: Json, turn: float) -> list[Json]:
    return [at(middle["east"] + each["east"], middle["north"] + each["north"]) for each in ring(4, 9, turn)]


def _from_the_middle(spot: tuple[int, int]) -> float:
    return math.hypot(*spot)


def _apart(a: Json, b: Json) -> float:
    return math.hypot(a["east"] - b["east"], a["north"] - b["north"])


def _checked(data: Json, folder: Path) -> Cost:
    (folder / "mission.json").write_text(json.dumps(data))
    return cost([*ROOST, "check", str(folder / "mission.json")], allowed=(0, 1))


def main(names: list[str], folder: Path) -> None:
    for name in names:
        if name not in LARGE:
            spent = cost([*ROOST, "check", str(SOLAR_FARM)])
            print(f"{name}: {spent.wall:.1f} s ({spent.cpu:.1f} s of CPU)", flush=True)
            continue
        mission, count = LARGE[name]
        _checked(mission(1), folder)  # so that no engine is compiled in a timed run
        tenth, whole = (_checked(mission(size), folder) for size in (count // 10, count))
        print(
            f"{count} {name}: {whole.wall:.1f} s ({whole.cpu:.1f} s of CPU), which is {whole.cpu / tenth.cpu:.1f} "
            f"times the {tenth.wall:.1f} s ({tenth.cpu:.1f} s) for {count // 10}",
            flush=True,
        )


if __name__ == "__main__":
    known = [*LARGE, "solar-farm"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    wanted = parser.parse_args().names or known
    if unknown := set(wanted) - set(known):
        parser.error(f"expected one of {', '.join(known)}, found {unknown.pop()}")
    with TemporaryDirectory() as scratch:
        main(wanted, Path(scratch))
