import asyncio
import json
import re
import socket
import sqlite3
import sys
import threading
from contextlib import asynccontextmanager, closing
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

import pytest
from msgspec.structs import replace

from roost.runs.live_console import Injector
from roost_coordinator.ground.api import invitation, stream
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.replies import Holder
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.console.live import LivePictures
from roost_coordinator.ground.console.picture import Picture, TaskNow
from roost_coordinator.ground.console.tiles import BaseMap, open_tiles
from roost_mission.schema.faults import TYPES
from roost_protocol.errors import InputError
from tests.missions import yard
from tests.operations import TOKEN
from tests.stage import on_stage

VIEWS = [f"/api/{name}" for name in ("layout", "picture", "routes", "trails", "timeline", "coverage")]
PNG = b"\x89PNG\r\n\x1a\n"


class Reply(NamedTuple):
    status: int
    body: bytes
    headers: dict

    @property
    def data(self):
        return json.loads(self.body)


class Still:
    """A replay of one moment."""

    def __init__(self, size=0):
        self.shown = Picture(0.0, "running", 0, 0, 0, (), (), (TaskNow("ring", True, "x" * size),), ())
        self.asked = 0

    def picture(self, t):
        self.asked += 1
        return replace(self.shown, t=t)

    layout = routes = trails = timeline = coverage = picture


async def ask(url, route, data=None, method=None, token=TOKEN, headers=()):
    def exchange():
        with closing(HTTPConnection(url.removeprefix("http://"), timeout=20)) as connection:
            sent = dict(headers) | ({"Authorization": f"Bearer {token}"} if token else {})
            body = None if data is None else json.dumps(data)
            connection.request(method or ("GET" if data is None else "POST"), route, body, sent)
            reply = connection.getresponse()
            return Reply(reply.status, reply.read(), {key.lower(): value for key, value in reply.getheaders()})

    return await asyncio.to_thread(exchange)


@asynccontextmanager
async def listening(url, token=TOKEN):
    """Yields the status line, and a reader that takes nothing unless it is asked to."""
    line = socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2])))
    reader, writer = await asyncio.open_connection(sock=line)
    try:
        writer.write(f"GET /api/stream HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\n\r\n".encode())
        yield await reader.readline(), reader
    finally:
        writer.transport.abort()


@pytest.fixture(autouse=True)
def _nothing_is_logged(caplog):
    yield
    assert not [record for record in caplog.get_records("call") if record.levelname == "ERROR"]


@pytest.fixture
async def live():
    with on_stage(yard(posts=1, count=3)) as stage:
        stage.run(40)
        control, inject = stage.programs.control({}), Injector(stage.simulation, stage.programs)
        async with serve_api(
            control, TOKEN, Endpoint("0"), pictures=LivePictures(control, "simulation"), inject=inject
        ) as url:
            yield url, stage


async def test_each_view_answers_as_it_is_described(live):
    url, _ = live
    text = (await ask(url, "/openapi.json", token=None)).body.decode()
    paths, schemas = json.loads(text)["paths"], json.loads(text)["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/(\w+)"', text)) == schemas.keys()
    assert {"/api/stream", "/api/faults", "/api/tiles/{z}/{x}/{y}"} < paths.keys()
    assert [each["title"] for each in schemas["Fault"]["oneOf"]] == list(TYPES)
    for route in [*VIEWS, "/api/map"]:
        name = paths[route]["get"]["responses"]["200"]["content"]["application/json"]["schema"]["$ref"]
        assert (await ask(url, route)).data.keys() == schemas[name.rpartition("/")[2]]["properties"].keys()
    metrics = (await ask(url, "/metrics")).body.decode()
    assert 'roost_task_served{task="ring"} 1.0' in metrics
    assert 'roost_alerts{level="alarm"} 0.0' in metrics


async def test_every_fault_can_be_injected_even_while_the_coordinator_is_down(live):
    url, stage = live
    one = {"vehicle": "uav1"}
    fields = {
        "coordinator_crash": {},
        "disk_full": {},
        "wind": {"speed": 3, "from": 90},
        "charger_down": {"station": "base"},
        "drain": one | {"factor": 1.2},
        "clock_skew": one | {"offset": 2},
        "link_limit": {"rate": 500},
        "late_swap": {"delay": 60},
        "traffic": one | {"from": 0, "speed": 50, "altitude": 300},
        "false_full": one | {"charge": "50%"},
    }
    for kind in fields | TYPES:
        assert (await ask(url, "/api/faults", {"type": kind, "for": 30, **fields.get(kind, one)})).status == 200
        stage.run(0.5)
    assert len(stage.simulation.faults) == len(TYPES)
    for route in ("/api/events", "/api/start"):
        refused = await ask(url, route, {"type": "recall"})
        assert (refused.status, "coordinator is down" in refused.data["detail"]) == (409, True)
    stage.run(40)
    assert (await ask(url, "/api/events", {"type": "recall"})).status == 200


async def test_a_bad_fault_or_moment_is_refused_with_the_reason(live):
    for route, data, words in [
        ("/api/faults", {"type": "gremlin"}, "unknown fault type"),
        ("/api/faults", {"type": "pilot", "vehicle": "uav9"}, "unknown vehicle `uav9`"),
        ("/api/faults", {"type": "disk_full", "at": 5}, "leave `at` out"),
        ("/api/faults", [], "expected a mapping"),
        ("/api/picture?t=noon", None, "t: expected a number"),
        ("/api/picture?t=nan", None, "t: expected a finite number"),
    ]:
        reply = await ask(live[0], route, data)
        assert (reply.status, words in reply.data["detail"]) == (422, True)


async def test_a_page_from_another_origin_can_neither_read_nor_command(live):
    """Without a preflight's consent a browser sends no Authorization header, and shows the page no answer."""
    url, stage = live
    origin = {"Origin": "http://127.0.0.1:1", "Content-Type": "text/plain", "Cookie": f"token={TOKEN}"}
    asking = origin | {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
    routes = dict.fromkeys([*VIEWS, "/api/stream", "/api/map", "/api/tiles/0/0/0", "/static/../api/picture"])
    for route, data in (routes | {"/api/events": {"type": "land"}, "/api/faults": {"type": "disk_full"}}).items():
        for reply in [
            await ask(url, f"{route}?token={TOKEN}", data, token=None, headers=origin),
            await ask(url, route, method="OPTIONS", token=None, headers=asking),
        ]:
            assert reply.status in ((404, 405) if route.startswith("/static") else (401,))
            assert not [name for name in reply.headers if name.startswith("access-control")]
    stage.run(1)
    assert (stage.core.events, stage.simulation.faults) == ([], ())


async def test_the_page_is_public_cannot_be_framed_and_may_load_only_its_tiles():
    with open_tiles("https://{s}.tiles.example:8443/{z}/{x}/{y}.png?key=1") as tiles:
        async with serve_api(None, TOKEN, Endpoint("0"), tiles=tiles) as url:
            page = await ask(url, "/", token=None)
            policy = page.headers["content-security-policy"].split("; ")
            assert policy[:2] == ["default-src 'self'", "img-src 'self' blob: data: https://*.tiles.example:8443"]
            assert "frame-ancestors 'none'" in policy
            script = re.search(r'src="/?(static/[^"]+\.js)"', page.body.decode())[1]
            assert (await ask(url, f"/{script}", token=None)).headers["content-type"].startswith("text/javascript")
            for name in ("../picture.py", "%2e%2e/picture.py", "", "%00"):
                assert (await ask(url, f"/static/{name}", token=None)).status == 404


async def test_the_console_s_folder_is_listed_once(monkeypatch):
    async with serve_api(None, TOKEN, Endpoint("0")) as url:
        await ask(url, "/")
        monkeypatch.delattr(Path, "rglob")
        assert [(await ask(url, f"/static/{name}")).status for name in ("main.js", "absent.js")] == [200, 404]


async def test_a_replay_shows_any_moment_and_takes_no_command():
    async with serve_api(None, TOKEN, Endpoint("0"), pictures=Still()) as url:
        assert [(await ask(url, route)).data["t"] for route in ("/api/picture?t=7.5", "/api/picture")] == [7.5, None]
        assert (await ask(url, "/api/map")).data["tiles"] is None
        for route in ("/api/start", "/api/events", "/api/faults"):
            assert (await ask(url, route, {"type": "recall"})).status == 409


async def test_listeners_are_bounded_share_each_picture_and_get_the_last(monkeypatch):
    monkeypatch.setattr(stream, "_MOST_LISTENERS", 2)
    monkeypatch.setattr(stream, "_INTERVAL", 1e9)
    pictures = Still()
    server = serve_api(None, TOKEN, Endpoint("0"), pictures=pictures)
    url = await server.__aenter__()
    async with listening(url) as (_, first), listening(url) as (_, second):
        assert (await ask(url, "/api/stream")).status == 503
        pictures.shown = replace(pictures.shown, phase="done")
        await server.__aexit__(None, None, None)
        for reader in (first, second):
            events = re.findall(rb"data: (.*)\n\n", await reader.read())
            assert [json.loads(event)["phase"] for event in events] == ["running", "done"]
    assert pictures.asked == 2


async def test_watchers_who_fill_their_streams_shut_out_no_operator_and_no_console(monkeypatch):
    def holder(token):
        return Holder(token.decode(), may_command=token == TOKEN.encode())

    monkeypatch.setattr(stream, "_MOST_LISTENERS", 1)
    async with serve_api(None, holder, Endpoint("0"), pictures=Still()) as url, listening(url, "watcher"):
        assert (await ask(url, "/api/stream", token="watcher")).status == 503
        assert (await ask(url, "/api/picture/next", token="watcher")).data["phase"] == "running"
        async with listening(url) as (status, _):
            assert b"200" in status


@pytest.mark.parametrize("patience", [0.05, 1e9])
async def test_a_listener_that_takes_nothing_holds_up_nobody(monkeypatch, patience):
    """It is hung up on, in time or at the end. If the server had to cancel it instead, that would be logged."""
    for name, value in {"_MOST_LISTENERS": 1, "_INTERVAL": 0.002, "_PATIENCE": patience}.items():
        monkeypatch.setattr(stream, name, value)
    server = serve_api(None, TOKEN, Endpoint("0"), pictures=Still(size=8_000_000))
    url = await server.__aenter__()
    async with asyncio.timeout(30), listening(url):
        assert (await ask(url, "/api/map")).status == 200
        status = b"503"
        while patience < 1 and b"503" in status:
            async with listening(url) as (status, _):
                await asyncio.sleep(0.02)
        await server.__aexit__(None, None, None)


def mbtiles(path, tiles):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE metadata (name, value)")
        db.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        db.execute("INSERT INTO metadata VALUES ('attribution', '<a href=x>&copy; Survey</a>')")
        db.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return str(path)


async def test_tiles_come_from_a_file_whose_rows_count_from_the_south(tmp_path):
    with open_tiles(mbtiles(tmp_path / "a map?.mbtiles", [(2, 1, 0, PNG + b"south"), (5, 0, 0, PNG)])) as tiles:
        assert tiles.base_map == BaseMap("/api/tiles/{z}/{x}/{y}", "© Survey", 2, 5)
        async with serve_api(None, TOKEN, Endpoint("0"), tiles=tiles) as url:
            tile = await ask(url, "/api/tiles/2/1/3")
            assert (tile.body, tile.headers["content-type"]) == (PNG + b"south", "image/png")
            for missing in ("2/1/0", "-1/0/0", f"{10**30}/0/0", f"2/{10**30}/0"):
                assert (await ask(url, f"/api/tiles/{missing}")).status == 204


def test_bad_tiles_are_named_with_the_cause(tmp_path):
    (tmp_path / "text").write_text("not a database, though long enough to be one" * 9)
    for given, words in [
        (str(tmp_path / "absent"), "absent: cannot be read"),
        (str(tmp_path), "not a file"),
        (str(tmp_path / "text"), "text: it is not an MBTiles file"),
        (mbtiles(tmp_path / "empty", []), "holds no tiles"),
        (mbtiles(tmp_path / "vector", [(0, 0, 0, b"\x1f\x8b")]), "vector tiles cannot be shown"),
        (mbtiles(tmp_path / "odd", [("a", 0, 0, PNG)]), "zoom_level"),
        ("https://tiles.example/map.png", "expected a URL such as"),
        ("https://tiles.example/{z}/{x}/{y}/{key}", "expected a URL such as"),
        ("https://tiles.example; script-src */{z}/{x}/{y}", "expected a URL such as"),
    ]:
        with pytest.raises(InputError, match=words):
            open_tiles(given).__enter__()


@pytest.mark.parametrize(("display", "terminal"), [(":0", True), ("", True), (":0", False)])
def test_a_browser_is_opened_only_for_someone_who_is_there(monkeypatch, capsys, display, terminal):
    opened = []
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setattr(invitation.os, "isatty", lambda _: terminal)
    monkeypatch.setattr(invitation.webbrowser, "open", opened.append)
    monkeypatch.setattr(threading.Thread, "start", threading.Thread.run)
    invitation.invite("http://127.0.0.1:1", "abc")
    assert "http://127.0.0.1:1/#token=abc" in capsys.readouterr().err
    assert opened == (["http://127.0.0.1:1/#token=abc"] if display and terminal else [])
