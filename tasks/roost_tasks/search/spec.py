"""An area to search, and the events that steer its search."""

from msgspec import Struct

from roost_mission.model import EarlierFind, FindAmendment, Mark, Patch, Shape, Task, TaskEvent
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Ring

COVERED = 0.99  # the share of its area at which a search is served
DETECTION = 0.63  # by one pass: 1 - 1/e, which a search at random reaches with the same effort

Ground = tuple[Patch, ...]


def percent(share: float) -> float:
    """Rounded down to a tenth, lest 98.96% read as enough."""
    return int(share * 1000 + 1e-6) / 10


class Corridor(Struct, frozen=True):
    line: tuple[XY, ...]
    width: float


class Segment(Struct, frozen=True):
    name: str
    ground: Ground
    probability: float  # that the subject is in it, before any searching


class PastSearch(Struct, frozen=True):
    """As the export of an earlier day left it."""

    id: str
    searched: Ground
    missed: Ground
    square_metres: float  # of its area
    passes: tuple[Ground, ...] = ()
    segments: tuple[Segment, ...] = ()
    detection: float | None = None


class Search(Task, frozen=True, tag="search"):
    engine = "search"
    puts_first = "search_first"

    area: Ring
    swath: float
    holes: tuple[Ring, ...] = ()  # need no searching, but may be flown over
    searched: tuple[Patch, ...] = ()  # before this mission
    other_parts: tuple[Ring, ...] = ()
    photo_every: float | None = None
    picture: float | None = None  # the whole width that its camera sees from the altitude
    corridor: Corridor | None = None  # that its area is
    segments: tuple[Segment, ...] = ()
    last_known: XY | None = None
    detection: float | None = None
    earlier_passes: tuple[Ground, ...] = ()  # over ground that was then to be searched again
    past: tuple[PastSearch, ...] = ()
    finds: tuple[EarlierFind, ...] = ()

    @property
    def earlier_finds(self) -> tuple[EarlierFind, ...]:
        return self.finds

    @property
    def pass_detects(self) -> float:
        return DETECTION if self.detection is None else self.detection

    @property
    def takes_photos(self) -> bool:
        return self.photo_every is not None

    @property
    def shape(self) -> Shape:
        return Shape("area", "Area to search", self.area, (), self.holes, self.other_parts, self.swath, self.searched)


class Find(TaskEvent, frozen=True, tag="find"):
    outlasts_the_work = True

    point: XY
    note: str | None = None

    @property
    def mark(self) -> Mark:
        return Mark("find", (self.point,), self.note)

    @property
    def words(self) -> str:
        return f"A find was marked in the search {self.task}" + (f": “{self.note}”" if self.note else "")


class CorrectFind(FindAmendment, frozen=True, tag="correct_find"):
    point: XY
    note: str | None = None  # None: as it was

    def applied_to(self, mark: Mark) -> Mark:
        return mark._replace(points=(self.point,), note=self.note or mark.note)

    @property
    def words(self) -> str:
        return f"Find {self.find} was corrected"


class WithdrawFind(FindAmendment, frozen=True, tag="withdraw_find"):
    def applied_to(self, mark: Mark) -> None:
        return None

    @property
    def words(self) -> str:
        return f"Find {self.find} was withdrawn"


class LookHere(TaskEvent, frozen=True, tag="look"):
    point: XY
    dwell: float = 30.0

    @property
    def places(self) -> tuple[XY, ...]:
        return (self.point,)

    @property
    def mark(self) -> Mark:
        return Mark("look", (self.point,))

    @property
    def words(self) -> str:
        return f"An aircraft was asked to look at a spot for {self.dwell:g} s, in the search {self.task}"


class SearchFirst(TaskEvent, frozen=True, tag="search_first"):
    area: Ring

    @property
    def mark(self) -> Mark:
        return Mark("search_first", self.area)

    @property
    def words(self) -> str:
        return f"A part of the search {self.task} was put first"


class SearchAgain(TaskEvent, frozen=True, tag="search_again"):
    area: Ring

    @property
    def mark(self) -> Mark:
        return Mark("search_again", self.area)

    @property
    def words(self) -> str:
        return f"A part of the search {self.task} was to be searched again"


Steering = Find | LookHere | SearchFirst | SearchAgain
