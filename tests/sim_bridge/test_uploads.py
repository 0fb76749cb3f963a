"""The mission protocol, on both built-in firmwares."""

from math import nan

import pytest
from pymavlink.dialects.v20 import all as mavlink

from tests.sim_bridge.bench import box, item, item_message, one, polygon

SQUARE = polygon(5001, box(-50, -50, 50, 50))


@pytest.fixture(params=["ardupilot", "px4"])
def client(request):
    return one(firmware=request.param)[1]


def stored(client):
    return client.exchange(mavlink.MAVLink_mission_request_list_message(1, 1, 1), "MISSION_COUNT")[0].count


def test_an_upload_replaces_the_list_and_reads_back(client):
    assert client.upload(1, SQUARE * 2) == client.upload(1, SQUARE) == 0
    assert stored(client) == 4
    (third,) = client.exchange(mavlink.MAVLink_mission_request_int_message(1, 1, 2, 1), "MISSION_ITEM_INT")
    assert (third.command, third.param1, third.x, third.y) == SQUARE[2]
    assert client.upload(1, []) == 0
    assert stored(client) == 0


@pytest.mark.parametrize(
    ("items", "result"),
    [
        (SQUARE[:3], 1),
        (polygon(5001, [(0, 0), (9, 9)]), 1),
        ([item(5001, (0, 0), nan)], 1),
        ([item(5003, (0, 0), 0)], 1),
        ([item(5100, (0, 0))], 3),
        (SQUARE * 30, 4),
    ],
)
def test_a_bad_upload_leaves_the_old_list(client, items, result):
    client.upload(1, SQUARE)
    assert client.upload(1, items) == result
    assert stored(client) == 4


@pytest.mark.parametrize(
    ("firmware", "request_kind", "results"),
    [("ardupilot", "MISSION_REQUEST", [13, 15]), ("px4", "MISSION_REQUEST_INT", [15])],
)
def test_it_asks_again_for_a_missing_item_and_then_gives_up(firmware, request_kind, results):
    bench, client = one(firmware=firmware)
    client.port.send(mavlink.MAVLink_mission_count_message(1, 1, 4, 1))
    client.port.send(item_message(1, 2, *SQUARE[2]))
    bench.wait(10)
    assert [request.seq for request in client.all(request_kind)][:3] == [0, 0, 0]
    assert [ack.type for ack in client.all("MISSION_ACK")] == results
