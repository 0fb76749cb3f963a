"""Sites that may call an aircraft out, and their calls."""

from roost_mission.model import Shape, Task, TaskEvent
from roost_protocol.flight.vectors import XY

GIVEN_UP = 1800.0  # s after a call-out, when an aircraft that set off for it would only be a surprise


class Response(Task, frozen=True, tag="response"):
    keeps_time = True
    is_constant = True
    called_by = "call_out"

    sites: tuple[XY, ...]
    within: float
    dwell: float = 0.0
    names: tuple[str, ...] = ()  # of the sites, if any has one

    @property
    def shape(self) -> Shape:
        return Shape("sensors", "Site", self.sites, names=self.names)

    @property
    def allowed(self) -> float:
        return self.within

    def sites_called(self, site: str) -> set[int]:
        """The indices of those that have this number or this name."""
        named = {n for n, name in enumerate(self.names) if name.strip().casefold() == site.strip().casefold()}
        return named | {n for n in range(len(self.sites)) if str(n + 1) == site}

    def label(self, index: int) -> str:
        return (self.names[index] if self.names else "") or f"site {index + 1}"

    def goal(self, call: "CallOut") -> tuple[XY, int | None] | None:
        """With the index of its site. None if the mission file has been changed since, and has no such site."""
        if call.point:
            return call.point, None
        return next(((self.sites[n], n) for n in self.sites_called(call.site or "")), None)


class CallOut(TaskEvent, frozen=True, tag="call_out", omit_defaults=True):
    site: str | None = None  # its number from 1, or its name
    point: XY | None = None

    @property
    def places(self) -> tuple[XY, ...]:
        return (self.point,) if self.point else ()

    @property
    def words(self) -> str:
        return f"{self.task} was called out to {f'site {self.site}' if self.site else 'a point'}"
