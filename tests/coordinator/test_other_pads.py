"""The pads that are held for a flight besides its own must stay fit to land on."""

from msgspec.structs import replace

from roost_coordinator.kernel.dispatch import dock_needs
from tests.coordinator.parts import Field, stand
from tests.missions import at

BY_THE_HUT = stand(90.0, 300.0, (500.0, 0.0, 30.0))


def two_stations(apart=600, **base):
    stations = [{"id": "base", "at": at(0, 0), "pads": 1, **base}, {"id": "hut", "at": at(apart, 0), "pads": 1}]
    return Field(count=1, instead={"stations": [{"full_charge": 90, **each} for each in stations]})


def held(field):
    return {pad.station for pad in field.site.ledger.pads("uav1")}


def test_an_aircraft_is_told_when_one_of_them_closes_and_works_on():
    field = two_stations()
    field.send("uav1", BY_THE_HUT)
    field.at(100.0)
    assert held(field) == {"base", "hut"}
    field.site.stations.set_service("base", in_service=False)
    field.round(BY_THE_HUT)
    field.at(101.0)
    flight = field.fleet["uav1"].flight
    assert (flight.order.other_pads, held(field), flight.shift.ends) == ((), {"hut"}, 300.0)
    field.round(BY_THE_HUT)
    assert field.fleet["uav1"].proposed is None


def test_a_dock_stays_open_while_the_aircraft_that_left_it_may_turn_back():
    field = two_stations(2200, dock="http://127.0.0.1:1/dock")
    field.site.stations.docks.hear({"base": "open"})
    assert field.send("uav1", stand(260.0, 285.0, (2160.0, 0.0, 30.0))).order.other_pads == ((0.0, 0.0),)
    field.at(40.0)
    assert set(dock_needs.in_use(40.0, field.fleet.values(), {}, field.site)) == {"base", "hut"}


def test_those_of_an_order_that_was_never_written_are_held_once_it_is_learnt():
    field = two_stations()
    field.send("uav1", stand(30.0, 300.0))
    field.at(100.0)
    assert held(field) == {"base"}
    unknown = replace(field.fleet["uav1"].flight.order, id=(1, 9), other_pads=((600.0, 0.0),))
    field.hear("uav1", flying=unknown.id, order=unknown)
    assert held(field) == {"base", "hut"}
