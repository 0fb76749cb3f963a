import asyncio
import json
import re
import signal
from contextlib import closing
from http.client import HTTPConnection

import msgspec
import pytest
from msgspec.structs import replace
from prometheus_client.parser import text_string_to_metric_families

from roost_coordinator.ground.api import body
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.operating.operations import RefusedError, UnrecordedError
from roost_mission import model
from roost_mission.schema.events import types
from roost_protocol.errors import InputError
from tests.operations import FLYING, TOKEN, FakeOperations

BEARER = f"Bearer {TOKEN}"


@pytest.fixture
def operations():
    return FakeOperations()


@pytest.fixture
async def url(operations, caplog):
    async with serve_api(operations, TOKEN, Endpoint("0")) as url:
        yield url
    assert not caplog.get_records("call")


async def ask(url, route, data=None, authorization=BEARER, **headers):
    def exchange():
        with closing(HTTPConnection(url.removeprefix("http://"), timeout=30)) as connection:
            sent = headers | ({"Authorization": authorization} if authorization else {})
            connection.request("GET" if data is None else "POST", route, data, sent)
            reply = connection.getresponse()
            assert reply.getheader("Access-Control-Allow-Origin") is None
            return reply.status, reply.read().decode()

    return await asyncio.to_thread(exchange)


async def test_status_and_preflight(url, operations):
    assert await ask(url, "/api/status", Origin=url) == (200, msgspec.json.encode(operations.shown).decode())
    assert json.loads((await ask(url, "/api/preflight"))[1]) == {
        "ready": False,
        "vehicles": [
            {"id": "uav1", "ready": True, "problems": []},
            {"id": "uav2", "ready": False, "problems": ["never heard", "no fix"]},
        ],
    }


async def test_start_and_an_event(url, operations):
    assert await ask(url, "/api/start", "") == (200, '{"phase":"running"}')
    assert await ask(url, "/api/events", '{"type": "recall"}') == (200, '{"recorded":true}')
    assert operations.events == [model.Recall(at=5)]


async def test_the_token_is_wanted_wherever_the_fleet_is_shown_or_commanded(url, operations):
    routes = {"/api/start": "{}", "/api/events": '{"type": "land"}'}
    routes |= dict.fromkeys(["/api/status", "/api/preflight", "/metrics", "/api/other"])
    for wrong in (None, "Bearer", "Bearer wrong", BEARER[:-1], BEARER + "x", f"Basic {TOKEN}", "Bearer é"):
        for route, data in routes.items():
            assert (await ask(url, route, data, wrong))[0] == 401
    assert (operations.shown.phase, operations.events) == ("waiting", [])


async def test_a_body_is_awaited_only_with_the_token_and_not_for_ever(url, monkeypatch):
    monkeypatch.setattr(body, "_PATIENCE", 0.05)
    promised = {"Content-Length": "100"}
    assert (await ask(url, "/api/events", "{", None, **promised))[0] == 401
    assert (await ask(url, "/api/events", "{", **promised))[0] == 408


async def test_a_bad_body_is_refused_with_the_reason(url, operations):
    for data, code, reason in [
        ('{"type": "recall", "vehicle": "uav9"}', 422, "unknown vehicle `uav9`"),
        ('{"type": "recall", "\\ud800": 1}', 422, "unknown key"),
        ("null", 422, "expected a mapping"),
        ("", 400, "not valid JSON"),
        (b"\xff", 400, "not valid JSON"),
        ('{"type": "hold", "type": "land"}', 400, "`type` is repeated"),
        *((f"[{number}]", 400, "finite") for number in ("NaN", "-Infinity", "1e999", "9" * 5000)),
        *(("[" * depth + "]" * depth, 400, "nested") for depth in (30, 100_000)),
        (" " * 1_000_001, 413, "too large"),
    ]:
        found, text = await ask(url, "/api/events", data)
        assert found == code
        assert reason in json.loads(text)["detail"]
    assert not operations.events


@pytest.mark.parametrize(
    ("route", "failure", "code"),
    [("/api/events", RefusedError, 409), ("/api/events", UnrecordedError, 507), ("/api/start", UnrecordedError, 507)],
)
async def test_a_failure_has_its_code_and_reason(url, operations, route, failure, code):
    operations.failure = failure("because")
    assert await ask(url, route, "{}") == (code, '{"detail":"because"}')


async def test_metrics_keep_a_name_as_text(url, operations):
    name = 'a"} 1\nroost_epoch 9 \\'
    operations.show(vehicles=(replace(FLYING, id=name),))
    families = text_string_to_metric_families((await ask(url, "/metrics"))[1])
    found = {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}
    assert found["roost_vehicle_charge_ratio", name] == 0.75
    assert found["roost_epoch",] == found["roost_vehicles", "air"] == found["roost_phase", "Yard", "waiting"] == 1
    assert found["roost_dropped_frames_total", "replay"] == 3


async def test_the_description_has_every_schema_that_it_refers_to(url):
    _, text = await ask(url, "/openapi.json", authorization=None)
    schemas = json.loads(text)["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/(\w+)"', text)) <= schemas.keys()
    events = {each["title"]: each for each in schemas["Event"]["oneOf"]}
    assert events.keys() == types().keys()
    assert events["release"]["required"] == ["type", "vehicle"]
    assert "charge" in schemas["VehicleStatus"]["properties"]


async def test_it_listens_on_loopback_leaves_signals_alone_and_can_rebind_at_once(operations):
    handlers = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    async with serve_api(operations, TOKEN, Endpoint("0")) as url:
        assert url.startswith("http://127.0.0.1:")
        assert (await ask(url, "/api/status", Connection="close"))[0] == 200
        assert handlers == (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM))
        with pytest.raises(InputError, match="in use"):
            await serve_api(operations, TOKEN, Endpoint(url.rpartition(":")[2])).__aenter__()
    async with serve_api(operations, TOKEN, Endpoint(url.removeprefix("http://"))) as again:
        assert (await ask(again, "/api/status"))[0] == 200


@pytest.mark.parametrize("address", ["", "http", "-1", "65536", ":0", "127.0.0.1", "127.0.0.1:", "http://127.0.0.1:0"])
async def test_a_bad_address_is_named(operations, address):
    with pytest.raises(InputError, match="expected PORT or HOST:PORT"):
        await serve_api(operations, TOKEN, Endpoint(address)).__aenter__()
