"""A tanker's autopilot tells where it is, and obeys nothing else."""

import pytest

from roost_mission.walks import walk
from roost_sim.autopilot.port import Port
from roost_sim.autopilot.tanker import TankerAutopilot
from roost_sim.world.subjects import Subject
from tests.sim_bridge.bench import FRAME, command_message


def heard(*commands):
    tanker = TankerAutopilot(Subject("t", walk(((0, 0), (300, 400)), 5.0, 0.0), 60.0), FRAME, Port(9))
    for command in commands:
        tanker.port.send(command_message(*command))
    for second in range(11):
        tanker.steer(second)
        tanker.observe(second)
    return tanker.port.receive()


def test_only_heartbeats_come_unasked_and_flight_commands_are_refused():
    ack, *beats = heard((21,))
    assert ack.result == 3
    assert [(beat.get_srcSystem(), beat.autopilot) for beat in beats] == [(9, 3)] * 11


def test_it_streams_its_position_once_asked():
    positions = [message for message in heard((511, 33, 2e6)) if message.get_type() == "GLOBAL_POSITION_INT"]
    last = positions[-1]
    assert len(positions) == 6
    assert FRAME.to_local(last.lat / 1e7, last.lon / 1e7) == pytest.approx((30, 40), abs=0.02)
    assert (last.relative_alt, last.alt, last.vx, last.vy, last.vz) == (60_000, 472_000, 400, 300, 0)
