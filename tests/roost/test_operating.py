import asyncio
import io
import json
import socket
import subprocess
import sys
from contextlib import asynccontextmanager

import msgspec
import pytest
import trustme
import typer
from msgspec.structs import replace

from roost.cli import operating
from roost.cli.remote import client
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.operating.operations import Notice, RefusedError, UnrecordedError
from roost_mission import model
from roost_protocol.errors import InputError
from tests.operations import FLYING, TOKEN, FakeOperations

APP = typer.Typer()
for name in ("status", "preflight", "start", "hold", "resume", "recall", "send"):
    APP.command()(getattr(operating, name))


@pytest.fixture
def operations():
    return FakeOperations()


@pytest.fixture
def token_file(tmp_path):
    file = tmp_path / "operator.token"
    file.touch(0o600)
    file.write_text(TOKEN + "\n")
    return file


@pytest.fixture
async def roost(operations, token_file, capsys):
    """Runs a command, and gives its exit status, its output and its errors."""

    def run(*words):
        try:
            code = APP([*words, "--keys", str(token_file.parent)], standalone_mode=False)
        except InputError as error:
            return 2, "", str(error)
        return code or 0, *capsys.readouterr()

    async with serve_api(operations, TOKEN, Endpoint("0")) as served:
        yield lambda *words, url=served: asyncio.to_thread(run, *words, "--url", url)


@pytest.fixture
def unserved_port():
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


@asynccontextmanager
async def stranger(reply):
    """Answers every request with these bytes, or with None says nothing."""
    requests = []

    async def answer(reader, writer):
        requests.append(await reader.readuntil(b"\r\n\r\n"))
        if reply is not None:
            writer.write(reply)
            writer.write_eof()
        await reader.read()
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0) as server:
        yield f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}", requests


async def test_status(roost, operations):
    assert (await roost("start"))[:2] == (0, "the mission has started\n")
    assert (await roost("status"))[1].splitlines() == [
        "Yard: running, at 0:00:00",
        "  vehicle  state    height  charge  heard    duty  restraint  problems",
        "  uav1     air      30 m    75%     0 s ago  ring  -",
        "  uav2     unknown  -       -       -        -     -          never heard; no fix",
        "dropped frames: 3 replay",
        "      -  uav1 joined",
    ]
    assert json.loads((await roost("status", "--json"))[1]) == json.loads(msgspec.json.encode(operations.shown))


async def test_preflight_fails_while_anything_is_wrong(roost, operations):
    listed = "uav1: ready\nuav2: not ready\n  - never heard\n  - no fix\n1 of 2 ready\n"
    assert await roost("preflight") == (1, listed, "")
    operations.show(vehicles=(FLYING,))
    assert (await roost("preflight"))[0] == 0


async def test_orders_name_one_vehicle_or_all(roost, operations):
    assert await roost("hold", "uav2") == (0, "recorded: hold uav2\n", "")
    await roost("resume")
    await roost("recall")
    assert (await roost("recall", ""))[0] == 2
    assert operations.events == [model.Hold(at=5, vehicle="uav2"), model.Resume(at=5), model.Recall(at=5)]


async def test_send_takes_text_a_file_or_standard_input(roost, operations, tmp_path, monkeypatch):
    (tmp_path / "land.yaml").write_text("type: land\nvehicle: uav2\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b'{"type": "land", "vehicle": "uav2"}')))
    for event in ("{type: land, vehicle: uav2}", str(tmp_path / "land.yaml"), "-"):
        assert (await roost("send", event))[0] == 0
    assert operations.events == [model.LandNow(at=5, vehicle="uav2")] * 3


async def test_bad_input_is_named(roost, operations, tmp_path, token_file):
    for event, cause in {
        "{type: land, vehicle: uav9}": "unknown vehicle `uav9`",
        "{type: land": "not valid YAML",
        "{type: land, type: hold}": "repeated key",
        "[{type: land}]": "expected one event",
        "": "expected an event",
        str(tmp_path / "absent.yaml"): "cannot be read",
    }.items():
        code, _, errors = await roost("send", event)
        assert code == 2
        assert cause in errors
    for url in ("", "127.0.0.1:1", "ftp://127.0.0.1", "http://127.0.0.1:99999", "http://[::1", "http://127.0.0.1:0"):
        assert (await roost("status", url=url))[2].startswith("--url: expected")
    token_file.write_text(TOKEN[::-1])
    assert "does not accept" in (await roost("recall"))[2]
    assert not operations.events


@pytest.mark.parametrize(("failure", "label"), [(RefusedError, "refused"), (UnrecordedError, "not recorded")])
async def test_a_refusal_is_passed_on(roost, operations, failure, label):
    operations.failure = failure("because \x1b[2J")
    assert await roost("hold") == (1, "", f"{label}: because \\x1b[2J\n")


async def test_text_stays_text(roost, operations):
    odd = "[red]\x1b[2J\r\x9b"
    vehicle = replace(FLYING, id=odd, duty=odd, problems=(odd,))
    operations.show(mission=odd, vehicles=(vehicle,), notices=(Notice(1.0, odd),))
    for words in (["status"], ["status", "--json"], ["preflight"]):
        _, output, _ = await roost(*words)
        assert "[red]" in output
        assert output.replace("\n", "").isprintable()


async def test_a_coordinator_is_waited_for_but_not_for_ever(roost, operations, unserved_port, monkeypatch):
    url = f"http://127.0.0.1:{unserved_port}"
    with monkeypatch.context() as patch:
        patch.setattr(client, "STARTING", 0.0)
        assert await roost("hold", url=url) == (1, "", f"no answer from the coordinator at {url}: Connection refused\n")
    early = asyncio.create_task(roost("hold", url=url))
    await asyncio.sleep(0.3)
    async with serve_api(operations, TOKEN, Endpoint(str(unserved_port))):
        assert (await early)[0] == 0


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"", "may have been carried out"),
        (None, "nothing came"),
        (b"hello\r\n", "not whole HTTP"),
        (b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{", "may have been carried out"),
        (b"HTTP/1.1 307 Moved\r\nLocation: /other\r\n\r\n", "redirect"),
        (b"HTTP/1.1 200 OK\r\n\r\n<html>", "does not answer like a coordinator"),
        (b"HTTP/1.1 200 OK\r\n\r\n{}", "does not answer like a coordinator"),
    ],
)
async def test_an_event_is_sent_once_whatever_the_answer(roost, monkeypatch, reply, cause):
    monkeypatch.setattr(client, "TIMEOUT", 0.2 if reply is None else 5)
    async with stranger(reply) as (url, requests):
        code, _, errors = await roost("recall", url=url)
    assert (code, len(requests)) == (1, 1)
    assert cause in errors


async def test_no_proxy_is_used(roost, monkeypatch):
    async with stranger(b"") as (url, requests):
        monkeypatch.setenv("http_proxy", url)
        monkeypatch.setenv("no_proxy", "")
        assert (await roost("status"))[0] == 0
    assert not requests


def test_the_commands_load_nothing_heavy():
    code = "import sys, roost.cli.operating, roost.cli.remote.client, roost.cli.remote.event_text; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"fastapi", "pydantic", "scipy", "uvicorn"} & set(loaded)


def test_only_what_asks_a_server_loads_the_client():
    code = "import sys, roost.cli.operating, roost.field.ground_station; print('httpx' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


async def test_https_trusts_what_the_system_trusts(roost, operations, tmp_path, monkeypatch):
    authority, certificate = trustme.CA(), tmp_path / "server.pem"
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(certificate)
    certificate.chmod(0o600)
    async with serve_api(operations, TOKEN, Endpoint("0", certificate)) as url:
        code, _, errors = await roost("hold", url=url)
        assert (code, "certificate verify failed" in errors, "carried out" in errors) == (1, True, False)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert (await roost("hold", url=url))[0] == 0
