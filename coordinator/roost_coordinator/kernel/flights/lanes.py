"""Which heights and streets to try between a place and the work, and which of them are a nuisance to others."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import IntEnum

from roost_coordinator.kernel.airspace.streets import STREETS
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import Vec, raised

_ALREADY_ITS_OWN = -0.1
_OTHER_STREET = 3.0  # s that the next street is taken to cost
_CROWD = 3  # exposures in one proposal
_AT_THE_WORK = 5.0  # s that a lane is taken to cost at the height of work that moves, since it may bar more of that


class Fitness(IntEnum):
    CLEAR = 0
    DISCOURTEOUS = 1  # it may be in the way of a flight that is not booked yet
    EXPOSED = 2  # it passes where another aircraft could be stopped


class Lanes:
    """For one vehicle and one proposal. Times play no part, so each lane is judged once."""

    def __init__(self, site: Site, vehicle: str, *, strict: bool) -> None:
        self.worst = Fitness.DISCOURTEOUS if strict else Fitness.EXPOSED  # that will do
        self.out_at: float | None = None  # the height of its way out; coming home at it leaves most to others
        self._site, self._vehicle = site, vehicle
        self._climbs: dict[tuple[Vec, float], bool] = {}
        self._judged: dict[Hashable, Fitness] = {}
        self._exposures = 0

    @property
    def met_others(self) -> bool:
        return self._exposures > 0

    def choices(self, level: float, heights: Iterable[float], *, roams: bool) -> list[tuple[float, float, int]]:
        """The cost in seconds, the height and the street's rank."""
        found, roams = [], roams and len(self._site.mission.vehicles) > 1
        for height in heights:
            cost = self._site.layers.detour(level, height) + _AT_THE_WORK * (roams and height == level)
            cost = _ALREADY_ITS_OWN if height == self.out_at and height <= level else cost
            found += [(cost + street * _OTHER_STREET, height, street) for street in range(STREETS)]
        return found

    def known(self, lane: Hashable) -> Fitness | None:
        return self._judged.get(lane)

    def judge(self, lane: Hashable, way: Route, height: float) -> Fitness:
        if lane not in self._judged:
            site = self._site
            if self.is_exposed(way):
                self._judged[lane] = Fitness.EXPOSED
            else:
                is_low = height < site.layers.floor + 2 * site.layers.spacing.vertical
                is_rude = site.standing.crowds(way, height) or (is_low and site.streets.is_over_a_pad(way))
                self._judged[lane] = Fitness(is_rude)
        return self._judged[lane]

    def rules_out(self, corners: Callable[[], Sequence[Vec]]) -> bool:
        """Whether a lane is exposed for sure. In a crowd this is much quicker than to pace it and judge it."""
        return self._exposures >= _CROWD and self._site.ledger.is_surely_exposed(self._vehicle, corners())

    def bars_climb(self, place: Vec, height: float) -> bool:
        """Many lanes share one climb, so they can be ruled out together."""
        if self.worst is Fitness.EXPOSED or abs(height - place[2]) < 1.0:
            return False
        if (place, height) not in self._climbs:
            self._climbs[place, height] = self.is_exposed(Route(place, 0.0).to(raised(place, height), 1.0))
        return self._climbs[place, height]

    def is_exposed(self, way: Route) -> bool:
        is_exposed = self._site.ledger.is_exposed(self._vehicle, way)
        self._exposures += is_exposed
        return is_exposed

    def exposed_from(self, route: Route) -> float | None:
        exposure = self._site.ledger.exposure(self._vehicle, route)
        self._exposures += exposure is not None
        return exposure.begins if exposure else None
