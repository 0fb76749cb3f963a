"""Times reading, replaying and exporting a run of 250 aircraft: python -m benchmarks.records [DIR]

With DIR it takes that run or flight, and flies nothing.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import roost
from roost.records.export.files import export
from roost.records.read import read
from roost.replay.pictures import Replay
from tests.missions import built, ring, yard

T = TypeVar("T")

MOMENTS = 20


def timed(what: str, work: Callable[[], T], count: int = 1) -> T:
    began = time.process_time()
    result = work()
    print(f"{what:8} {(time.process_time() - began) / count:7.3f} s")
    return result


def main(scratch: Path) -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else scratch
    if not sys.argv[1:]:
        mission = yard(count=250, duration=1200, fleet={"endurance": 1500}, task={"posts": ring(150, 900)})
        roost.rehearse(built(mission), out=folder)
    record = timed("read", partial(read, folder))
    replay = timed("prepare", partial(Replay, record))
    moments = [record.ended * n / MOMENTS for n in range(MOMENTS)]
    for view in replay.picture, replay.routes, replay.trails:
        timed(view.__name__, partial(list, map(view, moments)), MOMENTS)
    timed("export", partial(list, export(record, scratch, ["gpx", "geojson", "csv"])))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
