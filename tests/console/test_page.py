"""Awkward names, on a site across the antimeridian, over an MBTiles map; and who is let in."""

import re
import sqlite3
import struct
import threading
import zlib
from contextlib import closing
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.console.rig import until
from tests.missions import at, yard

MARKUP, FORMULA = "<img src=x onerror=alert(1)>", "a=1+1"


def write_mbtiles(path):
    """The world at zoom 14, as far as it lies round the site, in plain grey."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    chunks = {b"IHDR": struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0), b"IDAT": zlib.compress(b"\0\x80"), b"IEND": b""}
    grey = b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks, chunks.values()))
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE metadata (name, value)")
        db.execute("INSERT INTO metadata VALUES ('attribution', '&lt;img src=x onerror=alert(1)&gt;')")
        db.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        tiles = [(column, row, grey) for column in (0, 2**14 - 1) for row in range(7400, 7430)]
        db.executemany("INSERT INTO tiles VALUES (14, ?, ?, ?)", tiles)
    return path


@pytest.fixture(scope="module")
def run(flying, tmp_path_factory):
    mission = yard(
        name=MARKUP,
        origin={"lat": -16.8, "lon": 179.9995},
        duration="forever",
        station={"id": MARKUP},
        task={"id": MARKUP, "posts": [at(120, 0)]},
    )
    aircraft = {"station": MARKUP, "speed": 12, "endurance": 3600, "reserve": 0.2}
    mission["fleet"] = [{"id": name, **aircraft} for name in (MARKUP, FORMULA, "__proto__")]
    tiles = write_mbtiles(tmp_path_factory.mktemp("map") / "site.mbtiles")
    with flying(mission, "--speed", 2, "--tiles", tiles) as served:
        yield served


def test_names_stay_text(run, tab):
    console = tab(run).open()
    page = console.page
    expect(page.locator("#fleet b")).to_have_text([MARKUP, FORMULA, "__proto__"])
    for part in ["#mission", "#tasks b", "#attribution"]:
        expect(page.locator(part)).to_have_text(MARKUP)

    console.row(MARKUP).locator(".summary").click()
    page.locator("#particulars").get_by_role("button", name="Hold").click()
    expect(page.locator("#question-title")).to_have_text(f"Hold {MARKUP}?")
    console.confirm("Hold")
    for part in ["#receipt", "#headline h2", "#alerts"]:
        expect(page.locator(part)).to_contain_text(MARKUP)
    assert MARKUP in page.title()
    run.ask("events", {"type": "resume"})

    console.button("Inject fault").click()
    expect(page.locator("[name=vehicle] option")).to_have_text(["All", MARKUP, FORMULA, "__proto__"])
    assert page.locator("img[src=x]").count() == 0


def test_a_site_across_the_antimeridian_is_one_piece_on_its_tiles(run, tab):
    console = tab(run).open()
    expect(console.page.locator("#scale span")).to_have_text(re.compile(r"^\d\d m$"))
    expect(console.page.locator("img.leaflet-tile-loaded[src^='blob:']")).to_have_count(2)

    console.button("Keep-out").click()
    for corner in [(-150, 120), (150, 120), (0, 180)]:
        console.page.mouse.click(*console.spot(*corner))
    console.button("Send keep-out").click()
    [zone] = until(lambda: run.ask("layout")["keep_outs"])
    longitudes = [lon for _, lon in zone]
    assert (min(longitudes), max(longitudes)) == pytest.approx((-180, 180), abs=0.001)


def test_it_asks_for_the_right_token_once_and_remembers_the_theme(run, tab):
    console = tab(run, failing=["status of 401"])
    page = console.page
    page.goto(run.url)
    page.get_by_label("Your token").fill("wrong")
    console.button("Sign in").click()
    expect(page.locator("#sign-in")).to_contain_text("That token was refused")
    expect(page.locator("#console")).to_be_hidden()

    page.get_by_label("Your token").fill(run.token)
    console.button("Sign in").click()
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    console.button("Daylight").click()
    page.reload()
    expect(console.row(FORMULA)).to_be_visible()
    expect(page.locator("html")).to_have_css("color-scheme", "light")


@pytest.fixture
def other_origin(tmp_path):
    (tmp_path / "index.html").write_text("<!doctype html><title>Another site</title>")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_page_of_another_origin_can_neither_read_nor_command(run, tab, other_origin):
    signed_in = tab(run).open().page
    assert run.token not in signed_in.url
    stranger = signed_in.context.new_page()
    stranger.goto(other_origin)
    outcomes = stranger.evaluate(
        """([url, token]) => {
            const headers = {Authorization: `Bearer ${token}`};
            const land = {method: "POST", body: '{"type": "land"}'};
            const attempts = [
                fetch(`${url}/api/picture`, {credentials: "include"}),
                fetch(`${url}/api/picture`, {headers}),
                fetch(`${url}/api/stream`, {headers}),
                fetch(`${url}/api/events`, {...land, headers}),
                fetch(`${url}/api/events`, {...land, headers, mode: "no-cors", credentials: "include"}),
            ];
            return Promise.all(attempts.map(attempt => attempt.then(answer => answer.type, () => "blocked")));
        }""",
        [run.url, run.token],
    )
    assert outcomes[:4] == ["blocked"] * 4
    assert outcomes[4] in ("opaque", "blocked")
    assert not any(vehicle["restraint"] == "land" for vehicle in run.vehicles().values())

    with stranger.expect_console_message(lambda message: "frame-ancestors" in message.text):
        stranger.set_content(f'<iframe src="{run.url}/#token={run.token}"></iframe>')
