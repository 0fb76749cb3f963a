"""Sites to visit, once or in rounds."""

from roost_mission.model import Shape, Task
from roost_protocol.flight.vectors import XY


class Visit(Task, frozen=True, tag="visit"):
    engine = "visit"

    sites: tuple[XY, ...]
    dwell: float = 0.0
    max_sites: int | None = None  # in one flight
    every: float | None = None  # the longest that a site may go unvisited, until the mission's duration
    watch: tuple[XY | None, ...] = ()  # what the camera is aimed at from each site; empty if from none
    photos: bool = False

    @property
    def shape(self) -> Shape:
        return Shape("sites", "Site", self.sites, self.watch)

    @property
    def takes_photos(self) -> bool:
        return self.photos

    @property
    def can_wait(self) -> bool:
        return not self.is_endless

    @property
    def period(self) -> float | None:
        return self.every
