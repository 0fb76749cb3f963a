"""As many of an aircraft's sites as one flight can take."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from roost_coordinator.kernel.duty import Duty, DutyKey, Shift, Work
from roost_mission.service import VISIT
from roost_protocol.flight.config import Extent
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.shoots import Shoot
from roost_protocol.flight.vectors import XY, Vec, flat
from roost_protocol.links.messages import Look
from roost_tasks.visit.spec import Visit

MOST_MISSES = 3
SETTLING = 1.5  # s added to the dwell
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


def duty_for(
    spec: Visit, key: DutyKey, work: Route, stops: Sequence[tuple[int, float]], spots: Mapping[int, Vec], stay: float
) -> Duty:
    """Each stop is a site, and the time by which it is done."""
    sites = dict.fromkeys(site for site, _ in stops)
    return Duty(
        key=key,
        priority=spec.priority,
        work=work,
        minimum=stay,
        kind=Work.PATH,
        leeway=Extent(0.0, VISIT.vertical - (spec.altitude - work.origin[2])),
        looks=tuple(Look(flat(spots[site]), at) for site in sites if spec.watch and (at := spec.watch[site])),
        shoots=tuple(Shoot(done - stay + SETTLING, done, site=site) for site, done in stops if spec.photos),
    )
