import asyncio
import json

import httpx
import pytest
from typer.testing import CliRunner

from roost.cli import app
from roost_coordinator.ground.api import tokens
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.console.live import LivePictures
from roost_protocol.errors import InputError
from roost_protocol.keys import read_token, token_file, write_keys
from tests.coordinator.test_api import ask
from tests.missions import built, yard
from tests.operations import FakeOperations
from tests.stage import on_stage
from tests.tasks.test_response import sensors
from tests.truth import job


def roost(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def keys(tmp_path, monkeypatch):
    monkeypatch.setattr(tokens, "_READ_EVERY", 0.0)
    write_keys(tmp_path, [])
    roost("keys", "--out", tmp_path, "--add-token", "Zoë", "--add-watcher", "client")
    return tmp_path


def bearer(keys, name):
    return f"Bearer {token_file(keys, name).read()}"


def test_tokens_are_added_listed_and_revoked(keys):
    listed = roost("keys", "--out", keys, "--list-tokens").stdout.splitlines()
    assert [(line.split()[0], "may only watch" in line) for line in listed] == [
        ("operator", False),
        ("Zoë", False),
        ("client", True),
    ]
    earlier = read_token(keys)
    roost("keys", "--out", keys, "--revoke-token", "client", "--revoke-token", "operator")
    assert {path.name for path in keys.glob("*.token")} == {"operator.token", "Zoë.token"}
    assert read_token(keys) != earlier


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--add-token", "../x"], "expected a token's name"),
        (["--add-token", "a.watch"], "expected a token's name"),
        (["--add-token", "CLIENT"], "has this name already"),
        (["--add-watcher", "operator", "--revoke-token", "operator"], "has this name already"),
        (["--revoke-token", "bob"], "no token named 'bob'"),
        (["--list-tokens", "--add-token", "bob"], "changes nothing"),
        ([], "expected a MISSION"),
    ],
)
def test_a_mistake_changes_no_token(keys, words, cause):
    before = {path: path.read_bytes() for path in keys.iterdir()}
    with pytest.raises(InputError, match=cause):
        roost("keys", "--out", keys, *words)
    assert {path: path.read_bytes() for path in keys.iterdir()} == before


async def test_a_watcher_sees_all_and_changes_nothing(keys):
    operations, watcher = FakeOperations(), bearer(keys, "client")
    async with serve_api(operations, tokens.TokenFolder(keys), Endpoint("0")) as url:
        paths = json.loads((await ask(url, "/openapi.json"))[1])["paths"]
        posts = [path for path, methods in paths.items() if "post" in methods]
        assert [(await ask(url, path, '{"type": "land"}', watcher))[0] for path in posts] == [403] * 4
        assert (await ask(url, "/api/status", None, watcher))[0] == 200
        assert await ask(url, "/api/token", None, watcher) == (
            200,
            '{"name":"client","may_command":false,"may_clear":false,"may_watch":true}',
        )
        for name in ("client", "Zoë"):
            done = await asyncio.to_thread(roost, "hold", "--keys", keys, "--token", name, "--url", url)
            assert ("may only watch" in done.stderr, done.exit_code) == (name == "client", name == "client")
    assert (operations.shown.phase, operations.senders) == ("waiting", ["Zoë"])


async def test_a_crew_token_sends_ready_and_not_ready_and_nothing_else(keys):
    roost("keys", "--out", keys, "--add-crew", "pads")
    operations, crew = FakeOperations(), bearer(keys, "pads")
    async with serve_api(operations, tokens.TokenFolder(keys), Endpoint("0")) as url:
        paths = json.loads((await ask(url, "/openapi.json"))[1])["paths"]
        posts = [path for path, methods in paths.items() if "post" in methods]
        assert [(await ask(url, path, '{"type": "land"}', crew))[0] for path in posts] == [403] * 4
        bodies = [
            {"type": kind, "vehicle": "uav1"} for kind in ("ready", "not_ready", "resume", "in_service", ["ready"])
        ]
        answers = [(await ask(url, "/api/events", json.dumps(body), crew))[0] for body in [*bodies, ["ready"]]]
        assert answers == [200, 200, 403, 403, 403, 403]
        assert (await ask(url, "/api/start", '{"type": "ready"}', crew))[0] == 403
    assert operations.senders == ["pads", "pads"]


async def test_a_running_server_follows_the_folder_and_ends_a_revoked_stream(keys, caplog):
    watcher = bearer(keys, "client")
    with on_stage(yard(posts=1, count=1)) as stage:
        pictures = LivePictures(stage.control, "flight")
        async with serve_api(stage.control, tokens.TokenFolder(keys), Endpoint("0"), pictures=pictures) as url:
            stream = asyncio.create_task(ask(url, "/api/stream", None, watcher))
            await asyncio.sleep(0.3)
            roost("keys", "--out", keys, "--revoke-token", "client", "--add-token", "bob")
            (keys / "Zoë.token").write_text("short")
            assert (await stream)[0] == 200
            assert (await ask(url, "/api/status", None, watcher))[0] == 401
            assert (await ask(url, "/api/status", None, "Bearer short"))[0] == 401
            assert (await ask(url, "/api/status", None, bearer(keys, "bob")))[0] == 200
    assert caplog.text.count("Zoë.token: expected one line") == 1


async def test_a_sensor_calls_out_and_can_do_nothing_else(keys):
    roost("keys", "--out", keys, "--add-sensor", "radar")
    operations, sensor = FakeOperations(), bearer(keys, "radar")
    operations.mission = built(job(sensors(), duration=600))
    async with (
        serve_api(operations, tokens.TokenFolder(keys), Endpoint("0")) as url,
        httpx.AsyncClient(base_url=url, headers={"Authorization": sensor}, trust_env=False) as client,
    ):
        called = await client.post("/api/events", json={"type": "call_out", "task": "sensors", "site": "gate"})
        others = [await client.get(path) for path in ("/api/status", "/api/token", "/api/log", "/metrics")]
        others += [await client.post(path, json={}) for path in ("/api/start", "/api/alarms/acknowledge")]
        others += [
            await client.post("/api/events", json={"type": each, "vehicle": "uav1"}) for each in ("land", "ready")
        ]
    assert (called.status_code, operations.senders) == (200, ["radar"])
    assert {answer.status_code for answer in others} == {403}
