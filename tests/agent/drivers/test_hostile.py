import math
import re
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.base import Idle
from roost_agent.drivers.fence import FenceUpload
from roost_agent.drivers.outgoing import Address
from roost_agent.drivers.parameters import Parameters
from roost_agent.port.framing import Framing
from roost_agent.port.peer import Peer
from tests.agent.drivers.bench import AGENT
from tests.agent.drivers.hostile import FENCED, KINDS, STARTS, WANTS, endure, framed


def field(count, code):
    size = struct.calcsize(f"<{count}{code}")
    if code == "f" and not count:
        return st.sampled_from([math.nan, math.inf, -math.inf, 3e38, -1.0, 0.0, 45.0]).map(struct.Struct("<f").pack)
    if code == "s":
        return st.sampled_from([b"COM_DLL_EXCEPT", b"FENCE_TYPE", b"\xff" * size]).map(lambda s: s.ljust(size, b"\0"))
    small = [n.to_bytes(size, "little") for n in (0, 1, 2, 3, 12)]
    return st.sampled_from([*small, b"\xff" * size, b"\xff" * (size - 1) + b"\x7f", bytes(size - 1) + b"\x80"])


def frames(kind):
    fields = st.tuples(*(field(*each) for each in re.findall(r"(\d*)([a-zA-Z])", kind.unpacker.format)))
    return (fields.map(b"".join) | st.binary(max_size=255)).map(lambda payload: framed(kind, payload))


INPUT = st.one_of([st.binary(max_size=40), *map(frames, KINDS)])


@given(st.integers(0, STARTS - 1), st.lists(st.tuples(INPUT, st.sampled_from(WANTS)), min_size=5, max_size=20))
def test_no_input_breaks_a_driver_or_spoils_the_report(start, steps):
    endure(start, steps)


@given(st.lists(INPUT, max_size=8).map(b"".join), st.integers(1, 40))
def test_where_the_bytes_are_cut_makes_no_difference(data, piece):
    peer = Peer(Framing())
    pieces = [message for n in range(0, len(data), piece) for message in peer.parse(data[n : n + piece])]
    assert [each.get_msgbuf() for each in pieces] == [each.get_msgbuf() for each in Peer(Framing()).parse(data)]


@pytest.mark.parametrize("noise", [b"\xfd", b"\xfe"])
def test_a_run_of_markers_costs_no_checksum(noise, monkeypatch):
    monkeypatch.setattr(mavlink.MAVLink, "decode", lambda *_: pytest.fail("decoded"))
    assert Peer(Framing()).parse(noise * 1000) == []


@pytest.mark.parametrize(("lat", "north"), [(2**31 - 1, 0), (470_000_000, 32767)])
def test_an_impossible_position_is_ignored(flying, lat, north):
    before = flying.state
    flying.say(mavlink.MAVLink_global_position_int_message(10**6, lat, 0, 0, 0, north, 0, 0, 0))
    assert flying.state == before


def test_an_impossible_wind_is_ignored(flying):
    flying.say(mavlink.MAVLink_wind_message(0, 3e38, 0))
    assert flying.state.wind == (0, 0)


def test_only_parameters_that_were_asked_for_are_kept():
    parameters = Parameters(bytewise=False)
    parameters.read(0.0, Address(7, 1), ["P3"])
    for n in range(10):
        parameters.take(mavlink.MAVLink_param_value_message(f"P{n}".encode(), 1.0, 9, 10, n))
    assert parameters.values == {"P3": 1.0}


@given(st.lists(st.integers(0, 3), max_size=6))
def test_a_fence_is_uploaded_only_once_each_vertex_has_gone(requests):
    upload, sent = FenceUpload(FENCED), set()
    upload.poll(0.0, Address(7, 1))
    for index in requests:
        upload.take(0.0, mavlink.MAVLink_mission_request_int_message(*AGENT, index, 1))
        sent |= {item.seq for item in upload.poll(0.0, Address(7, 1))}
    upload.take(0.0, mavlink.MAVLink_mission_ack_message(*AGENT, 0, 1))
    assert upload.done == (sent == {0, 1, 2})


def test_a_parameter_that_is_not_a_number_bars_a_launch(bench):
    name = next(name for name in bench.parameters if name in ("FS_GCS_TIMEOUT", "MPC_LAND_SPEED"))
    bench.parameters[name] = math.nan
    bench.say(mavlink.MAVLink_param_value_message(name.encode(), math.nan, 9, 1, 0))
    bench.run(Idle(), 1)
    assert f"{name} is nan" in bench.state.problem
