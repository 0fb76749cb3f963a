"""What tasks ask for, and what they are granted."""

from enum import Enum

from msgspec import Struct

from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import Shoot
from roost_protocol.links.messages import Line, Look

DutyKey = tuple[str, str, int]  # the task's id, a part of its work, and a turn at that part
Rank = tuple[int, float, int]  # the priority, how pressing it is from 0 to 1, and how much it is to be kept
HOLDING = ""  # in place of a task's id, for an aircraft that the operator holds


class Work(Enum):
    """All that the kernel knows of what a duty is for."""

    STAND = "stand"  # on one spot, where others will follow it
    PATH = "path"  # at no fixed time, so a late aircraft starts it late and misses none of it
    ROUND = "round"  # such a path, but due at its time, so it comes before work that can wait
    CALL = "call"  # for whichever aircraft is there soonest; a tentative one keeps back one that is there in time
    TRACK = "track"  # at fixed times, as over someone whose way is known
    CHASE = "chase"  # a guess at where someone goes, so it is often revised, and closed on in flight
    FORMATION = "formation"  # beside others, so it drifts onto a changed track, and leaves downward
    HOP = "hop"  # takes `vehicle` to a pad at `land_at`; its shift is the instant at which the landing begins


_PRESSING = {Work.PATH: 0.0, Work.ROUND: 0.5}


class Duty(Struct, frozen=True, kw_only=True):
    """The useful part of a flight. Take-off, transit, return and landing are not the task's concern."""

    key: DutyKey
    priority: int
    kind: Work
    work: Route  # where to be, and when
    minimum: float  # the shortest part worth flying, in seconds
    leeway: Extent = Extent(0.0, 0.0)  # how far from `work` an aircraft still does the job
    relieves: float | None = None  # when the aircraft that is there now will leave
    tentative: bool = False  # it hangs on a duty that is not granted yet, so it only keeps an aircraft back
    speed: float = 0.0  # the greatest in `work`
    vehicle: str | None = None  # the one to send, unless it cannot be in time
    exclusive: bool = False  # no other will do
    land_at: str | None = None  # a station, if it has a pad free
    dispensable: int = 0  # at one priority, the highest is given up first
    looks: tuple[Look, ...] = ()
    avoid: tuple[str, ...] = ()  # vehicles that go only if no other is as ready
    needs: tuple[str, ...] = ()  # its task's, which the agenda fills in
    shoots: tuple[Shoot, ...] = ()  # the photos to take, in order, by the times of `work`
    line: Line | None = None

    @property
    def can_wait(self) -> bool:
        return self.kind is Work.PATH

    @property
    def is_timed(self) -> bool:
        """It is a task's work, at times that are known beforehand."""
        return self.kind in (Work.STAND, Work.ROUND, Work.TRACK, Work.CHASE) and self.key[0] != HOLDING

    @property
    def slides(self) -> bool:
        """A late aircraft does all of it, later. Its work is credited from its trail."""
        return self.kind in (Work.PATH, Work.ROUND, Work.CALL)

    @property
    def roams(self) -> bool:
        """Others may want its height anywhere. A round has a height to itself, and so comes and goes at that."""
        return self.kind not in (Work.STAND, Work.ROUND, Work.CALL)

    @property
    def rank(self) -> Rank:
        """At one priority, work that cannot wait goes first."""
        return self.priority, _PRESSING.get(self.kind, 1.0), -self.dispensable

    def yields_to(self, rank: Rank) -> bool:
        """Whether other work may take its aircraft in mid-flight."""
        return self.rank < rank and (self.can_wait or rank[1] > 0)


class Shift(Struct, frozen=True):
    """As much of a duty as one flight does."""

    vehicle: str
    duty: Duty
    begins: float
    ends: float
    delay: float = 0.0  # by which a sliding duty was put off


class Gap(Struct, frozen=True):
    """Work that cannot wait, and for which no aircraft is expected in time."""

    task: str
    part: str  # as in a duty's key
    opens: float
    closes: float | None  # None: no aircraft is in sight
