"""MAVSDK flies the built-in autopilots, so that code which is not ours checks our reading of MAVLink."""

import time
from contextlib import ExitStack
from math import dist
from threading import Event, Thread
from types import SimpleNamespace

import pytest
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.action import Action, ActionError
from mavsdk.plugins.geofence import FenceType, Geofence, GeofenceData, Point, Polygon
from mavsdk.plugins.info import Info
from mavsdk.plugins.offboard import Offboard, PositionGlobalYaw
from mavsdk.plugins.param import Param
from mavsdk.plugins.telemetry import FlightMode, LandedState, Telemetry

from roost_sim.server import AutopilotServer
from roost_sim.simulation import Simulation
from tests.sim_bridge.bench import FRAME, box, mission

STEP = 0.05
PAUSE = 0.005  # so at most ten times real time, and slower on a busy machine


def until(condition, limit=15.0):
    deadline = time.monotonic() + limit
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def run(simulation, server, stop):
    now = 0.0
    while not stop.wait(PAUSE):
        now += STEP
        server.pump()
        simulation.step(now)


@pytest.fixture
def drone(firmware):
    simulation, stop = Simulation(mission(firmware=firmware), 1), Event()
    with ExitStack() as stack:
        server = stack.enter_context(AutopilotServer(simulation))
        thread = Thread(target=run, args=(simulation, server, stop))
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        client = Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION))
        stack.callback(client.destroy)
        client.add_any_connection(server.addresses["a"].replace("tcp:", "tcpout://"))
        system = client.first_autopilot(10)
        assert system is not None
        plugins = {kind.__name__.lower(): kind(system) for kind in (Action, Geofence, Info, Offboard, Param, Telemetry)}
        for plugin in plugins.values():
            stack.callback(plugin.destroy)
        yield SimpleNamespace(simulation=simulation, truth=simulation.world.aircraft["a"], **plugins)


@pytest.mark.parametrize("firmware", ["px4", "ardupilot"])
@pytest.mark.slow
def test_arm_take_off_offboard_and_land(drone, firmware):
    telemetry, action, truth = drone.telemetry, drone.action, drone.truth
    for set_rate in (telemetry.set_rate_position, telemetry.set_rate_landed_state, telemetry.set_rate_battery):
        set_rate(2)
    telemetry.set_rate_health(2)
    until(lambda: telemetry.health().is_armable and telemetry.health().is_global_position_ok)
    until(lambda: telemetry.position().latitude_deg > 0)  # ArduCopter is armable before it has a position
    if firmware == "px4":
        drone.param.set_param_float("COM_OF_LOSS_T", 20)  # MAVSDK streams by the wall clock
    action.set_takeoff_altitude(6)
    action.arm()
    action.takeoff()
    until(lambda: abs(truth.position[2] - 6) < 0.1 and telemetry.landed_state() == LandedState.IN_AIR)
    assert telemetry.armed()
    with pytest.raises(ActionError):
        action.disarm()

    lat, lon = FRAME.to_global(30, 0)
    drone.offboard.set_position_global(PositionGlobalYaw(lat, lon, 420, 0, PositionGlobalYaw.AltitudeType.AMSL))
    drone.offboard.start()
    until(lambda: dist(truth.position, (30, 0, 8)) < 0.05 and telemetry.flight_mode() == FlightMode.OFFBOARD)
    until(lambda: abs(telemetry.position().longitude_deg - lon) < 1e-6)
    position = telemetry.position()
    assert (position.absolute_altitude_m, position.relative_altitude_m) == pytest.approx((420, 8), abs=0.1)
    assert telemetry.battery().remaining_percent == pytest.approx(truth.charge * 100, abs=2)
    assert 22 < telemetry.battery().voltage_v < 25.2

    action.land()
    until(lambda: telemetry.flight_mode() == FlightMode.LAND)
    until(lambda: not telemetry.armed() and telemetry.landed_state() == LandedState.ON_GROUND)
    report = drone.simulation.report()
    assert (report.breaches, report.vehicles["a"].landings) == ((), 1)


@pytest.mark.parametrize(
    ("firmware", "release", "name", "value"),
    [("px4", (1, 16), "COM_DL_LOSS_T", 45), ("ardupilot", (4, 6), "SYSID_MYGCS", 253)],
)
@pytest.mark.slow
def test_version_parameters_and_fence(drone, release, name, value):
    assert drone.param.get_param_int(name) == value
    drone.param.set_param_int(name, 99)
    assert {param.name: param.value for param in drone.param.get_all_params().int_params}[name] == 99
    version = drone.info.get_version()
    assert (version.flight_sw_major, version.flight_sw_minor) == release

    corners = [FRAME.to_global(*corner) for corner in box(40, -50, 90, 50)]
    keep_out = Polygon([Point(*corner) for corner in corners], FenceType.EXCLUSION)
    drone.geofence.upload_geofence(GeofenceData([keep_out], []))
    (stored,) = drone.geofence.download_geofence().polygons
    assert stored.fence_type == FenceType.EXCLUSION
    assert [point.longitude_deg for point in stored.points] == pytest.approx([lon for _, lon in corners], abs=2e-7)
