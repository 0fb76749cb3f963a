"""How closely and how fast the built-in autopilot flies what it is sent."""

from itertools import pairwise
from math import dist, hypot

import pytest

from roost_mission.faults import Wind
from roost_mission.model import StatedWind
from roost_protocol.flight.config import LAND_HEIGHT, LAND_TIME, LAUNCH_HEIGHT, LAUNCH_TIME, Extent
from roost_protocol.flight.vectors import ZERO, across, add, between
from tests.sim_bridge.bench import GUIDED, LOITER, STEP, one, setpoint_message

ACCURACY = Extent(2.0, 1.5)


def trajectory(start, velocities):
    """Changes to each velocity at 2 m/s², and keeps it for five seconds."""
    position, velocity = start, ZERO
    for wanted in velocities:
        first, steps = velocity, max(1, int(dist(velocity, wanted) / 2 / STEP + 0.999))
        for n in range(1, steps + 21):
            yield position, velocity
            following = between(first, wanted, min(1.0, n / steps))
            position, velocity = add(position, add(velocity, following), STEP / 2), following


@pytest.mark.parametrize("seed", range(8))
def test_the_estimate_tracks_a_streamed_route(seed):
    bench, client = one(seed, accuracy=ACCURACY)
    client.command(511, 33, 250_000)
    client.take_off(5)
    bench.wait(2)
    client.port.send(setpoint_message(client.estimate()))
    client.command(178, 1, 12)
    legs = [(0, 0, 2.2), (9.5, 0, 2.2), (0, 9.5, 0), (0, -9.5, 0), (-6.7, 6.7, -1.35), ZERO, (0, 0, 2.2), (0, 0, -1.35)]
    errors = []
    for position, velocity in trajectory(client.estimate(), legs):
        reported = add(position, velocity, -STEP)
        errors.append((across(client.estimate(), reported), abs(client.estimate()[2] - position[2])))
        client.port.send(setpoint_message(position, velocity))
        bench.wait()
    assert 1.5 < max(error for error, _ in errors) < 2.4
    assert max(error for _, error in errors) < 0.3


@pytest.mark.parametrize("seed", range(8))
def test_launch_and_landing_fit_the_time_that_routes_allow(seed):
    bench, client = one(seed, accuracy=ACCURACY)
    bench.wait(3)
    client.take_off(LAUNCH_HEIGHT)
    assert bench.now - 3 < LAUNCH_TIME
    client.head_for(0, 0, LAND_HEIGHT)
    bench.wait(100)
    assert client.land() < LAND_TIME
    assert bench.broken() == []


@pytest.mark.parametrize("seed", range(4))
def test_the_estimate_wanders_smoothly_and_mostly_within_the_accuracy(seed):
    bench, client = one(seed, accuracy=ACCURACY, endurance=3600)
    client.command(511, 33, 250_000)
    client.take_off()
    errors = []
    for _ in range(900):
        bench.wait(1)
        errors.append(add(client.estimate(), client.truth.position, -1))
    sizes = sorted(hypot(x, y) for x, y, _ in errors)
    assert 1.2 < sizes[len(sizes) * 3 // 4] <= 2.0
    assert (sizes[-1] > 2.0, sizes[-1] < 3.0) == (seed >= 2, True)
    assert 0.3 < max(abs(z) for _, _, z in errors) <= 1.5
    assert max(dist(a, b) for a, b in pairwise(errors)) < 0.2


def test_acceleration_climb_and_descent_are_limited():
    bench, client = one()
    client.take_off()
    velocities = []
    for goal in [(300, 0, 100), (-300, 200, 20)]:
        client.head_for(*goal)
        for _ in range(60):
            bench.wait()
            velocities.append(client.truth.velocity)
    assert max(across(a, b) for a, b in pairwise(velocities)) / STEP == pytest.approx(2.5)
    assert max(abs(a[2] - b[2]) for a, b in pairwise(velocities)) / STEP == pytest.approx(2.5)
    assert (min(v[2] for v in velocities), max(v[2] for v in velocities)) == (-1.5, 2.5)


def cruising_speed(bench, client, east=5000):
    client.head_for(east, 0, 20)
    bench.wait(15)
    return client.truth.velocity[0]


def test_speed_is_capped_until_raised_in_guided_and_again_after_leaving_it():
    bench, client = one(speed=18)
    assert client.command(178, 1, 15) == 4
    client.take_off()
    assert cruising_speed(bench, client) == pytest.approx(10)
    assert client.command(178, 1, 15) == 0
    assert cruising_speed(bench, client) == pytest.approx(15)
    client.command(176, 1, LOITER)
    client.command(176, 1, GUIDED)
    assert cruising_speed(bench, client) == pytest.approx(10)


def test_the_first_setpoint_after_take_off_restores_the_cap_but_a_time_out_does_not():
    bench, client = one(speed=18)

    def streamed_speed():
        for _ in range(40):
            client.port.send(setpoint_message(client.truth.position, (15, 0, 0)))
            bench.wait()
        return client.truth.velocity[0]

    client.take_off()
    assert client.command(178, 1, 15) == 0
    assert streamed_speed() == pytest.approx(10)
    client.command(178, 1, 15)
    bench.wait(10)
    assert streamed_speed() == pytest.approx(15, abs=0.01)


def test_wind_sets_the_ground_speed_that_is_possible():
    bench, client = one(faults=(Wind(at=0, speed=2.5, bearing=90),))
    client.take_off()
    client.head_for(0, 0, 20)
    client.command(178, 1, 30)
    assert cruising_speed(bench, client) == pytest.approx(9.5)
    assert cruising_speed(bench, client, -5000) == pytest.approx(-14.5)


def test_a_wind_stronger_than_the_aircraft_carries_it_off():
    bench, client = one(faults=(Wind(at=20, speed=15, bearing=90),))
    client.take_off()
    bench.wait(20)
    assert client.truth.velocity[0] == pytest.approx(-3, abs=0.01)


def test_gusts_move_a_hovering_aircraft():
    bench, client = one(wind=StatedWind(4.0, 90.0, 8.0), wind_limit=8.0)
    client.take_off()
    client.head_for(0, 0, 20)
    offsets = []
    for _ in range(120):
        bench.wait()
        offsets.append(across(client.truth.position, ZERO))
    assert 0.15 < max(offsets) < 1.0


def test_a_landing_comes_back_from_a_gust_that_strikes_as_it_begins():
    bench, client = one(faults=(Wind(at=0, lasts=40, speed=6, bearing=0),))
    client.take_off(8)
    client.head_for(0, 0, 8)
    bench.wait(40 - bench.now)
    client.land()
    assert across(client.truth.position, ZERO) < 0.7
