import io
from math import dist

import numpy as np
import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_mission.faults import GpsLost
from roost_mission.model import Airspace, Tanker
from roost_protocol.errors import InputError
from roost_protocol.flight.terrain import HEIGHT_STEP, Terrain
from roost_sim.referee.way_home import WaysHome
from roost_sim.sitl.suitability import binaries_for
from roost_sim.world.ground import Ground
from roost_sim.world.pack import CLIMB_LOAD
from roost_tasks.escort.spec import Escort
from roost_tasks.visit.spec import Visit
from tests.sim_bridge.bench import FRAME, Bench, mission, one, sent_by

ELEVATION = 900.0


def terrain(height_of, spacing=10.0):
    """From 300 m west of the origin to 300 m east, and the same all along each meridian."""
    row = [round(height_of(east) / HEIGHT_STEP) for east in np.arange(-300, 301, spacing)]
    return Terrain((-300.0, -spacing), spacing, len(row), np.array(row * 3, "<i2").tobytes(), ELEVATION)


SLOPE = terrain(lambda east: 0.3 * east - 40)
RIDGE = terrain(lambda east: max(0, 60 - abs(east - 150)))


def test_the_ground_is_bilinear_and_stays_as_at_its_edge():
    ground = Ground(Terrain((10.0, 20.0), 10.0, 2, np.array([0, 100, 200, 700], "<i2").tobytes()))
    assert [ground.level(*place) for place in [(15, 25), (20, 30), (99, 25), (0, 0)]] == pytest.approx([25, 70, 40, 0])


def test_a_crest_between_two_steps_is_met():
    ground = Ground(terrain(lambda east: 5 * (east == 0), 5.0))
    assert ground.contact((-2, 0, 4.5), (2, 0, 4.5), 1.5)[0] == pytest.approx(-0.5, abs=0.25)
    assert ground.contact((-2, 0, 5.1), (2, 0, 5.1), 2.1) is None


def test_a_flight_between_pads_of_different_heights():
    truth = io.StringIO()
    bench = Bench(mission(terrain=SLOPE), truth=truth)
    (a,) = bench.clients
    a.take_off(25)
    position = a.ask("GLOBAL_POSITION_INT")
    assert (position.alt / 1000, position.relative_alt / 1000) == pytest.approx((ELEVATION - 15, 25), abs=0.3)
    assert a.ask("HOME_POSITION").altitude == (ELEVATION - 40) * 1000
    assert float(truth.getvalue().splitlines()[-1].split(",")[4]) == pytest.approx(25, abs=0.6)
    a.head_for(30, 0, 25)
    bench.wait(10)
    a.land()
    assert a.truth.position == pytest.approx((30, 0, -31), abs=0.1)
    figures = bench.simulation.report().vehicles["a"]
    assert (bench.broken(), figures.flights, figures.landings) == ([], 1, 1)
    assert truth.getvalue().splitlines()[1].split(",")[4] == "0.000"


def test_flying_into_a_slope_however_slowly_ends_the_flight():
    bench, a = one(terrain=SLOPE)
    a.take_off(5)
    bench.wait(3)
    a.head_for(100, 0, 5)
    a.command(178, 1, 1.0)
    bench.until(lambda: not a.truth.flying)
    assert ("terrain", "a") in bench.broken()
    assert not a.truth.armed
    assert a.truth.position[0] == pytest.approx(5 / 0.3, abs=0.5)


def test_brushing_the_slope_at_take_off_is_no_landing():
    _, a = one(terrain=SLOPE)
    a.truth.armed, a.truth.demand = True, (1.5, 0.0, 0.2)
    for _ in range(8):
        a.truth.move(0.25, (0.0, 0.0))
        assert a.truth.flying


def test_the_ceiling_and_the_watches_count_from_the_ground_below():
    visit = Visit(id="v", altitude=30, sites=((-200.0, 0.0),))
    bench, a = one(terrain=SLOPE, airspace=Airspace(ceiling=70.0), tasks=(visit,))
    a.take_off(20)
    a.head_for(-200, 0, -30)
    bench.wait(60)
    assert (bench.broken(), bench.simulation.report().served) == ([], True)
    a.head_for(-200, 0, 15)
    bench.wait(30)
    assert bench.broken() == [("ceiling", "a")]


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
def test_the_return_clears_the_highest_ground(firmware):
    bench, a = one(terrain=RIDGE, firmware=firmware)
    assert a.read("RTL_ALT" if firmware == "ardupilot" else "RTL_RETURN_ALT") in (8000, 80)
    if firmware == "px4":
        a.write("NAV_DLL_ACT", 0, mavlink.MAV_PARAM_TYPE_INT32)
    bench.wait(3)
    assert a.command(400, 1) == 0
    a.truth.put(280, 0, 20, joined=False)
    a.truth.state = "air"
    assert a.command(20) == 0
    bench.until(lambda: not a.truth.flying)
    assert bench.broken() == []


def test_a_return_that_is_too_low_meets_the_ridge():
    bench, a = one(terrain=RIDGE)
    a.write("RTL_ALT", 1500)
    a.take_off()
    a.truth.put(280, 0, 20, joined=False)
    a.command(20)
    bench.until(lambda: not a.truth.flying)
    assert ("terrain", "a") in bench.broken()


@pytest.mark.parametrize(("frame", "altitude"), [(0, ELEVATION + 10), (3, 50)])
def test_heights_count_from_a_home_that_is_set_higher(frame, altitude):
    bench, a = one(terrain=SLOPE)
    bench.wait(3)
    lat, lon = (round(degrees * 1e7) for degrees in FRAME.to_global(30, 0))
    a.port.send(
        sent_by(255, mavlink.MAVLink_command_int_message(0, 1, frame, 179, 0, 0, 0, 0, 0, 0, lat, lon, altitude))
    )
    assert a.ask("GLOBAL_POSITION_INT").relative_alt == pytest.approx(-50_000, abs=2)
    a.take_off(-30)
    assert a.truth.height == pytest.approx(20, abs=0.3)


def test_a_blind_landing_on_high_ground_is_excused():
    bench, a = one(terrain=RIDGE, faults=(GpsLost(at=30, vehicle="a"),))
    a.take_off()
    a.truth.put(150, 0, 20, joined=False)
    a.head_for(150, 0, 80)
    bench.until(lambda: not a.truth.flying)
    assert (bench.broken(), bench.excused()) == ([], [("terrain", "a"), ("pad", "a")])


def test_subjects_follow_the_ground_and_separation_is_in_true_heights():
    tanker = Tanker("t", ((200.0, 0.0), (0.0, 0.0)), 40.0, 4.0, 30.0)
    escort = Escort(id="walk", altitude=30, track=((100.0, 0.0), (200.0, 0.0)), speed=1.0)
    truth = io.StringIO()
    bench = Bench(mission(terrain=SLOPE, tankers=(tanker,), tasks=(escort,)), truth=truth)
    subject = bench.simulation.world.subjects.tankers["t"]
    assert dist(subject.true_position(25), (100, 0, 30)) + dist(subject.velocity(25, 1), (-4, 0, -1.2)) < 1e-6
    bench.clients[0].take_off(40)
    bench.wait(55 - bench.now)
    assert bench.broken() == [("separation", "a", "t")]
    assert [row.split(",")[4] for row in truth.getvalue().splitlines()[-2:]] == ["40.000", "0.000"]


def test_the_quickest_way_home_climbs_over_the_ridge():
    def seconds(ground):
        bench, a = one(terrain=ground)
        a.truth.put(270, 0, 20, joined=False)
        return WaysHome(bench.simulation.mission).cost(a.truth, (), 0, 0) * a.truth.pack.endurance

    assert seconds(None) == seconds(terrain(lambda east: 0)) == pytest.approx(240 / 12 + 12 / 2.5 + 10 / 1.5 + 20)
    assert seconds(RIDGE) == pytest.approx(60 / 2.5 + 70 / 1.5 + 60 * CLIMB_LOAD + 20)


def test_sitl_refuses_terrain(tmp_path):
    with pytest.raises(InputError, match="cannot simulate `terrain` from a file"):
        binaries_for(mission(terrain=SLOPE), [tmp_path / "arducopter"])
