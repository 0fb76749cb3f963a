"""Prints memory and the journal's size over a long rehearsal: `python -m benchmarks.long_run --out DIR`. Linux only."""

import argparse
import gc
import os
import sys
import time
from collections import Counter, deque
from pathlib import Path

from roost.runs.rehearsal import staged, steps
from roost_mission.model import Mission
from roost_protocol.flight import navigator
from tests.missions import built, ring, yard

HOUR = 3600


def mission(hours: int) -> Mission:
    data = yard(posts=1, count=3, duration=hours * HOUR, fleet={"endurance": 900})
    data["tasks"].append({"kind": "visit", "id": "rounds", "altitude": 50, "sites": ring(3, 200, 1.0), "every": 1800})
    return built(data)


def resident() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def lengths() -> Counter[str]:
    """Of every container that an object of roost holds, and of every cache, by name."""
    found = Counter[str]()
    for each in gc.get_objects():
        kind = type(each)
        if kind.__name__ == "_lru_cache_wrapper" and each.__module__.startswith("roost"):
            info = each.cache_info()
            found[f"{each.__module__}.{each.__name__} (cache of {info.maxsize})"] += info.currsize
        elif str(kind.__module__).startswith("roost"):
            for name in [*getattr(each, "__dict__", ()), *getattr(kind, "__slots__", ())]:
                if isinstance(value := getattr(each, name, None), list | dict | set | deque):
                    found[f"{kind.__module__}.{kind.__name__}.{name}"] += len(value)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--hours", type=int, default=24)
    parser.add_argument("--forget", action="store_true", help="empty the cache of transits before each reading")
    options = parser.parse_args()
    early = late = Counter[str]()
    print("hour  resident MB  Python blocks  journal MB  truth.csv MB  CPU s")
    with staged(mission(options.hours), 1, options.out) as (simulation, programs):
        for now in steps(simulation, programs):
            if now and now % HOUR == 0:
                if options.forget:
                    navigator._transit.cache_clear()
                gc.collect()
                late = lengths()
                early = late if now <= 2 * HOUR else early
                journal, truth = ((options.out / name).stat().st_size for name in ("journal.sqlite", "truth.csv"))
                print(
                    f"{now / HOUR:4.0f} {resident() / 1e6:12.1f} {sys.getallocatedblocks():14} "
                    f"{journal / 1e6:11.2f} {truth / 1e6:13.2f} {time.process_time():6.0f}",
                    flush=True,
                )
        print(f"breaches: {len(simulation.report().breaches)}")
    print("grown since hour 2:")
    for name, growth in (late - early).most_common(15):
        print(f"{growth:8} {name}")


if __name__ == "__main__":
    main()
