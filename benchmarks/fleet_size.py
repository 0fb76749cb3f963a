"""Prints the fleet that a perimeter needs, beside the bound: `python -m benchmarks.fleet_size [--rehearse]`.

The bound is posts x (flight + charge) / time on post; `rings.Cycle` says what it counts.
"""

import argparse
import math

import roost
from benchmarks.rings import bound, needed, ring_mission


def row(posts: int, *, rehearse: bool) -> str:
    least, fleet = bound(posts), needed(posts)
    cells = [posts, f"{least:.2f}", math.ceil(least), fleet, f"{fleet - least:.2f} ({fleet / least - 1:.1%})"]
    if rehearse:
        report = roost.rehearse(ring_mission(posts, fleet), seed=1)
        cells.append(f"{report.verdict}, gap {report.tasks['ring'].gap} s")
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("posts", type=int, nargs="*", default=[3, 5, 10, 20])
    parser.add_argument("--rehearse", action="store_true", help="fly each fleet, and print its verdict and gap")
    options = parser.parse_args()
    print("| Posts | Bound | In whole vehicles | roost | Above the bound |" + " Rehearsal |" * options.rehearse)
    for size in options.posts:
        print(row(size, rehearse=options.rehearse), flush=True)
