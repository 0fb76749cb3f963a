"""What tasks ask for, and what they are granted."""

from msgspec import Struct

from roost_protocol.config import Extent
from roost_protocol.messages import Look
from roost_protocol.route import Route

DutyKey = tuple[str, str, int]  # the task's id, a part of its work, and a turn at that part


class Duty(Struct, frozen=True, kw_only=True):
    """The useful part of a flight. Take-off, transit, return and landing are not the task's concern."""

    key: DutyKey
    priority: int
    work: Route  # where to be, and when
    minimum: float  # the shortest part worth flying, in seconds
    slides: bool = False  # a late aircraft starts the work late, where it would otherwise miss its beginning
    leeway: Extent = Extent(0.0, 0.0)  # how far from `work` an aircraft still does the job
    relieves: float | None = None  # when the aircraft that is there now will leave
    standing: bool = False  # it stays on one spot, where others will follow it
    tentative: bool = False  # it hangs on a duty that is not granted yet, so it only keeps an aircraft back
    speed: float = 0.0  # the greatest in `work`
    vehicle: str | None = None  # the one to send, unless it cannot be in time
    exclusive: bool = False  # no other will do
    land_at: str | None = None  # a station, if it has a pad free
    in_formation: bool = False  # others work beside it, so it drifts onto a changed track, and leaves downward
    dispensable: int = 0  # at one priority, the highest is given up first
    chases: bool = False  # `work` is a guess at where someone goes, so it is often revised, and closed on in flight
    looks: tuple[Look, ...] = ()

    @property
    def rank(self) -> tuple[int, bool, int]:
        """At one priority, work that cannot wait goes first."""
        return self.priority, not self.slides, -self.dispensable

    def yields_to(self, priority: int, *, slides: bool = True, dispensable: int = 0) -> bool:
        """Whether other work may take its aircraft in mid-flight."""
        return self.rank < (priority, not slides, -dispensable) and (self.slides or not slides)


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
