"""Prints what a step costs for each vehicle: `python -m benchmarks.simulation`."""

import io
from math import isqrt
from time import process_time

from msgspec.structs import replace

from roost_mission.model import Mission, Station, Vehicle
from roost_protocol.flight.config import Airframe
from roost_sim.simulation import Simulation
from roost_tasks.perimeter.spec import Perimeter
from tests.sim_bridge.bench import GUIDED, ORIGIN, STEP, command_message, setpoint_message

RATES = {33: 4, 1: 1, 245: 1}  # position, battery and landed state, in Hz


def fleet(count):
    side = isqrt(count - 1) + 1
    pads = tuple((20.0 * (n % side), 20.0 * (n // side)) for n in range(count))
    return Mission(
        name="Speed",
        origin=ORIGIN,
        stations=(Station("base", (0.0, 0.0), pads, count, 0.0),),
        vehicles=tuple(Vehicle(f"uav{n}", "base", n, Airframe(12.0, 3600.0, 0.2)) for n in range(count)),
        tasks=(Perimeter(id="ring", altitude=30, posts=pads[::2]),),
    )


def microseconds(count, *, flying):
    """In the air they fly in formation, 20 m apart. On the ground nobody has asked for telemetry."""
    mission = fleet(count)
    simulation = Simulation(mission if flying else replace(mission, tasks=()), 1, io.StringIO())
    ports = [simulation.port(vehicle.id) for vehicle in mission.vehicles]
    simulation.step(3.0)
    launch = [(176, 1, GUIDED), (400, 1), (22, 0, 0, 0, 0, 0, 0, 30), *((511, m, 1e6 / hz) for m, hz in RATES.items())]
    for port in ports if flying else ():
        for command in launch:
            port.send(command_message(*command))
    simulation.step(20.0)
    steps, spent = 60_000 // count, 0.0
    for n in range(steps):
        for port, (x, y) in zip(ports, mission.stations[0].pads, strict=True):
            port.receive()
            if flying:
                port.send(setpoint_message((x + 5 * n * STEP, y, 30), (5, 0, 0)))
        began = process_time()
        simulation.step(20 + (n + 1) * STEP)
        spent += process_time() - began
    return spent / steps / count * 1e6


if __name__ == "__main__":
    for size in (10, 100, 1000):
        air, ground = microseconds(size, flying=True), microseconds(size, flying=False)
        print(f"{size:5} vehicles: {air:5.1f} µs in the air, {ground:4.1f} µs on the ground")
