import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.transponders import Transponders

EVERYTHING = 0x1F
USUAL = {
    "ICAO_address": 0x4B1234,
    "lat": 471000000,
    "lon": 82000000,
    "altitude_type": mavlink.ADSB_ALTITUDE_TYPE_GEOMETRIC,
    "altitude": 620_000,
    "heading": 9000,
    "hor_velocity": 5000,
    "ver_velocity": -200,
    "callsign": b"HBZRA <b",
    "emitter_type": mavlink.ADSB_EMITTER_TYPE_ROTOCRAFT,
    "tslc": 2,
    "flags": EVERYTHING,
    "squawk": 7000,
}


def seen(after=0.0, **changes):
    transponders = Transponders()
    transponders.take(100.0, mavlink.MAVLink_adsb_vehicle_message(**USUAL | changes), own_altitude=500.0)
    return transponders.sightings(100.0 + after)


def test_a_sighting_is_dated_by_when_it_was_received_and_has_its_height_above_this_aircraft():
    [each] = seen()
    assert (each.name, each.at, each.lat, each.lon, each.above, each.doubt) == ("HBZRAb", 98, 47.1, 8.2, 120, 50)
    assert each.velocity == pytest.approx((50, 0, -2))


def test_what_a_transponder_leaves_out_is_not_made_up():
    [each] = seen(flags=mavlink.ADSB_FLAGS_VALID_COORDS)
    assert (each.name, each.velocity, each.doubt) == ("4B1234", (0, 0, 0), 10_000)
    assert seen(altitude_type=mavlink.ADSB_ALTITUDE_TYPE_PRESSURE_QNH)[0].doubt == 200


@pytest.mark.parametrize(
    "changes",
    [
        {"flags": EVERYTHING - 1},
        {"lat": 2**31 - 1},
        {"emitter_type": mavlink.ADSB_EMITTER_TYPE_POINT_OBSTACLE},
        {"after": 30},
    ],
    ids=str,
)
def test_what_has_no_place_or_does_not_fly_or_is_long_silent_is_no_traffic(changes):
    assert seen(**changes) == ()
