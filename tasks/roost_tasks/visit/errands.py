"""As many of an aircraft's sites as one flight can take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from roost_coordinator.kernel.duty import Duty, Shift
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import XY, Vec

_IN_HAND = 10.0  # s, for other traffic


@dataclass(slots=True)
class Errand:
    duty: Duty
    sites: dict[int, float]  # in order, each with the time in the duty's work by which it is done
    shift: Shift | None = None

    @property
    def granted(self) -> bool:
        return self.shift is not None


def tour(
    navigator: Navigator,
    start: Vec,
    pad: XY,
    spots: Iterable[tuple[int, Vec]],
    stay: float,
    floor: float,
    seconds: float,
) -> tuple[Route, Mapping[int, float]] | None:
    """The work from time 0, and when each site is done. With the ways there and back, it fits in `seconds`."""
    work: Route | None = None
    done: dict[int, float] = {}
    spent = 0.0
    for site, spot in spots:
        height = max(spot[2], floor)
        way, home = (
            navigator.transit(work.destination if work else start, spot, height),
            navigator.home(spot, pad, height),
        )
        if (
            way is None
            or home is None
            or spent + navigator.cost(way) + stay + navigator.cost(home) > seconds - _IN_HAND
        ):
            if work:
                break
            continue
        if work:
            work = work.then(Route(way.origin, 0.0, tuple(Leg(leg.to, leg.at, "work") for leg in way.legs)))
        else:
            work = Route(spot, 0.0)
        spent += navigator.cost(way) + stay
        work = work.held(work.ends + stay, "work")
        done[site] = work.ends
    return (work, done) if work else None
