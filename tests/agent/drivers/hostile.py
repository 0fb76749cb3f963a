"""A driver and an agent's core, fed any bytes through the port's framing."""

import struct

from pymavlink.dialects.v20 import all as mavlink

from roost_agent.core import AgentCore
from roost_agent.drivers.base import Backstop, Idle, Land
from roost_agent.port.framing import Framing
from roost_agent.port.peer import Peer
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones
from roost_protocol.links import codec
from roost_protocol.links.messages import Beacon, Briefing, Report
from roost_protocol.links.plausibility import is_plausible
from tests.agent.drivers.bench import THERE, UP, CopterBench, Px4Bench

NAMES = (
    "heartbeat sys_status gps_raw_int global_position_int extended_sys_state wind wind_cov statustext command_ack "
    "param_value autopilot_version mission_request mission_request_int mission_ack"
)
KINDS = [getattr(mavlink, f"MAVLink_{name}_message") for name in NAMES.split()]
WANTS = (Idle(), UP, THERE, Land())
FENCED = Backstop(((47.0, 8.0), (47.1, 8.0), (47.0, 8.1)))
STARTS = 6


def framed(kind, payload, system=7):
    """With a right checksum, whatever the payload's length."""
    body = struct.pack("<6B", len(payload), 0, 0, 0, system, 1) + kind.id.to_bytes(3, "little") + payload
    return b"\xfd" + body + struct.pack("<H", mavlink.x25crc(body + bytes([kind.crc_extra])).crc)


def bench_at(start):
    """Either firmware: in its preflight, ready, or met in the air."""
    stage, rig = start // 2, (CopterBench, Px4Bench)[start % 2]
    if stage == 1:
        return rig.ready(obeys=True)
    bench = rig.met_in_the_air(rig.STEERED) if stage else rig(drops=lambda sent: "MISSION" in sent.get_type())
    bench.driver.back_up(FENCED)
    bench.run(Idle(), 0.75)
    return bench


def endure(start, steps):
    """After each step, what the driver sends can be packed, and the ground would accept the agent's report."""
    bench, peer, core = bench_at(start), Peer(Framing()), AgentCore()
    core.hear(
        bench.now, Beacon(0.0, bench.now, Briefing((1, 1), (47.0, 8.0), Airframe(12, 600, 0.2), Winds(2), Zones()))
    )
    bench.streaming = bench.beating = False
    for data, want in steps:
        for message in peer.parse(data):
            bench.driver.receive(bench.now, message)
        bench.tick(want)
        core.sense(bench.now, bench.state)
        report = codec.unpack(codec.pack(core.report(bench.now)), Report)
        assert is_plausible(report), report
