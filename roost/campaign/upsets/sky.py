"""Upsets in the weather and the airspace."""

from collections.abc import Iterator

from roost.campaign.upsets.occasion import Occasion, Upset, Written, circle
from roost_mission.model import FleetEvent, NewWindLimit, StatedWind
from roost_mission.terrain.site import places_of
from roost_protocol.flight.vectors import XY, across

CLEAR_OF_PADS = 90.0


def helicopter(occasion: Occasion) -> Iterator[Written]:
    if not occasion.has(FleetEvent):  # `resume` would undo that
        below = _height(occasion)
        yield occasion.first("clear_sky", **occasion.random.choice([{}, {"below": below}]))
        yield occasion.last("resume")


def cold(occasion: Occasion) -> Iterator[Written]:
    yield occasion.first("endurance", factor=round(occasion.random.uniform(0.7, 0.95), 2))
    yield occasion.last("endurance", factor=1)


def change_of_wind(occasion: Occasion) -> Iterator[Written]:
    """No stronger than before, since the simulated wind follows it at once."""
    mission, random = occasion.mission, occasion.random
    usual = mission.wind or StatedWind(0.0, 0.0, mission.wind_limit)
    bearing = (usual.bearing + random.uniform(-20, 20)) % 360 if usual.speed else random.uniform(0, 360)
    speed = max(usual.speed, round(random.uniform(0, 0.7) * usual.gusts, 1))
    yield occasion.first("wind", speed=speed, gusts=usual.gusts) | {"from": round(bearing)}
    yield occasion.last("wind", speed=usual.speed, gusts=usual.gusts) | {"from": usual.bearing}


def crane(occasion: Occasion) -> Iterator[Written]:
    if places := _far_from_pads(occasion):
        height, side = _height(occasion), occasion.random.choice(["above", "below"])
        limits = {side: height, "for": round(occasion.ends - occasion.begins, 1)}
        yield occasion.first("keep_out", id="crane", zone=circle(occasion.random.choice(places))) | limits


def _freshening(occasion: Occasion) -> Iterator[Written]:
    if (usual := occasion.mission.wind_limit) and not occasion.has(NewWindLimit):
        yield occasion.first("wind_limit", speed=round(usual * occasion.random.uniform(1.05, 1.25), 2))
        yield occasion.last("wind_limit", speed=usual)


def _crowd(occasion: Occasion) -> Iterator[Written]:
    """A zone of no stated length."""
    if places := _far_from_pads(occasion):
        kind, place = occasion.random.choice(["keep_out", "hazard"]), occasion.random.choice(places)
        yield occasion.first(kind, id="crowd", zone=circle(place))
        yield occasion.last("lift", id="crowd")


def _height(occasion: Occasion) -> int:
    return round(occasion.random.uniform(occasion.mission.airspace.floor, occasion.mission.airspace.ceiling))


def _far_from_pads(occasion: Occasion) -> list[XY]:
    pads = list(places_of(occasion.mission.all_stations))
    return [at for at in places_of(occasion.mission.tasks) if all(across(at, pad) > CLEAR_OF_PADS for pad in pads)]


OTHERS: tuple[Upset, ...] = _freshening, _crowd
