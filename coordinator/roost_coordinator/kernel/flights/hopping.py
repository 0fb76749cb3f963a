"""Routes straight to a pad at another station, with no work on the way."""

from collections.abc import Iterator

from roost_coordinator.kernel.airspace.layers import Layers
from roost_coordinator.kernel.flights.approach import WAITS
from roost_coordinator.kernel.flights.lanes import Fitness, Lanes
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import Vec, flat


def hop_routes(
    navigator: Navigator, layers: Layers, lanes: Lanes, stem: Route, goal: Vec, *, grounded: bool
) -> Iterator[Route]:
    """The most promising first. `goal` is over the pad, at the height of the work, which is best left clear."""
    choices = lanes.choices(goal[2], layers.for_transit(goal[2]), roams=True)
    options = sorted((wait + cost, wait, height, street) for cost, height, street in choices for wait in WAITS)
    for wanted in map(Fitness, range(lanes.worst + 1)):
        for _, wait, height, street in options:
            way = navigator.home(stem.destination, flat(goal), height, street=street)
            if way and lanes.judge((height, street), way, height) is wanted:
                yield (stem.delayed(wait) if grounded else stem.held(stem.ends + wait)).then(way)
