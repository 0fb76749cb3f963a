"""What one seed's run came to."""

import traceback
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from roost.campaign.moments import Moment
from roost.campaign.recovery import Service
from roost.campaign.upsets import Written
from roost_mission.faults import Fault
from roost_mission.model import Battery
from roost_sim.summary import Breach, RunSummary


class Failure(Struct, frozen=True):
    way: str  # two runs that share this fail in the same way
    detail: str

    def __str__(self) -> str:
        return f"{self.way}: {self.detail}"


class Outcome(Struct, frozen=True, kw_only=True):
    seed: int
    faults: tuple[Fault, ...]  # those that began, the mission's own too
    failures: tuple[Failure, ...]
    events: tuple[Written, ...] = ()  # those drawn for the seed
    battery: Battery | None = None  # likewise
    service: Service = "unjudged"
    aimed_at: tuple[Moment, ...] = ()
    report: RunSummary | None = None  # None: an exception ended the run
    traceback: str = ""
    overtime: int | float | None = None  # the longer duration, if it was flown again with one


class Figures(Struct, frozen=True):
    excused: int
    lowest_charge: float
    closest_approach: float | None
    ended: float


class Entry(Struct, frozen=True):
    """What a campaign keeps of an outcome."""

    outcome: Outcome  # without its report and its traceback
    figures: Figures | None
    is_shrunk: bool = False

    @classmethod
    def of(cls, outcome: Outcome, *, is_shrunk: bool = False) -> "Entry":
        run = outcome.report
        figures = Figures(len(run.excused), run.lowest_charge, run.closest_approach, run.ended) if run else None
        return cls(replace(outcome, report=None, traceback=""), figures, is_shrunk)


def of_breach(breach: Breach) -> Failure:
    return Failure(breach.rule, f"{' and '.join(breach.vehicles)} at {breach.t:.1f} s, {breach.detail}")


def of_exception(error: Exception, now: float) -> Failure:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}:{frame.lineno}"
    return Failure(f"{type(error).__name__} in {frame.name}", f"{error} ({place}, at {now:.1f} s)")
