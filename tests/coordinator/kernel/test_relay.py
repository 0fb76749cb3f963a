"""What two aircraft are told of each other, when one has left its route."""

import pytest

from roost_agent.neighbours import Neighbours
from roost_coordinator.kernel.surveillance.relay import Relay
from roost_protocol.flight.config import SEPARATION
from roost_protocol.flight.route import Route
from tests.coordinator.parts import POST, Field, stand


def told(passes_by):
    """Of one that comes home by itself, and so many metres beside a guard."""
    field = Field(count=3)
    field.send("uav1", stand(60, 200))
    field.send("uav2", stand(60, 200, (0.0, 140.0, 30.0), "other"))
    field.at(100.0)
    east, north, up = POST
    way = Route((east + 80, north + passes_by, up), 100.0).to((east - 80, north + passes_by, up), 116.0)
    field.now += 0.5
    field.hear("uav2", escape=way, position=way.position(field.now))
    relay = Relay(field.fleet, field.site)
    list(relay.review(field.now))
    return {name: relay.nearby(field.now, aircraft) for name, aircraft in field.fleet.items()}


def test_both_are_told_and_the_one_that_has_left_its_route_goes_first():
    nearby = told(passes_by=3)
    assert {name: [(each.name, each.goes_first) for each in others] for name, others in nearby.items()} == {
        "uav1": [("uav2", True)],
        "uav2": [("uav1", False)],
        "uav3": [],
    }
    assert nearby["uav1"][0].intent.ahead[4] == pytest.approx((POST[0] - 5, 3, 30))


def test_nobody_is_told_of_one_that_passes_well_clear():
    assert not any(told(passes_by=60).values())


def test_an_agent_forgets_what_it_was_told_once_no_more_comes():
    neighbours = Neighbours()
    neighbours.relayed = told(passes_by=3)["uav1"]
    assert [len(neighbours.near(t, POST, SEPARATION)) for t in (101.0, 108.0)] == [1, 0]
