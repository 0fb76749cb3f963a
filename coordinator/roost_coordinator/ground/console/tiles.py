"""The map under the console: none, a tile server's, or that of an MBTiles file."""

import html
import re
import sqlite3
import stat
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from msgspec import Struct

from roost_mission.mistakes import quoted
from roost_protocol.errors import InputError

_DEEPEST = 30
_USUAL_ZOOM = 19
_SERVER = re.compile(r"(https?://)(\{s\}\.)?([a-z0-9-]+(?:\.[a-z0-9-]+)*)(:\d{1,5})?/\S*", re.ASCII | re.IGNORECASE)
_PLACEHOLDERS = {"{z}", "{x}", "{y}"}
_SIGNATURES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"RIFF": "image/webp"}


class BaseMap(Struct, frozen=True):
    tiles: str | None = None  # a URL with {z}, {x} and {y}
    attribution: str = ""  # plain text
    min_zoom: int = 0
    max_zoom: int = _USUAL_ZOOM


class Tiles:
    """By default, none."""

    def __init__(self, base_map: BaseMap | None = None, host: str = "") -> None:
        self.base_map = base_map or BaseMap()
        self.host = host  # that the page may load images from, as a Content-Security-Policy names it

    def image(self, z: int, x: int, y: int) -> tuple[bytes, str] | None:
        """With its media type. `y` counts from the north. May be called on any thread."""
        return None


class _MBTiles(Tiles):
    def __init__(self, db: sqlite3.Connection, path: Path) -> None:
        self._db, self._lock = db, threading.Lock()
        first = db.execute("SELECT tile_data FROM tiles LIMIT 1").fetchone()
        if first is None:
            raise InputError(f"--tiles {path}: it holds no tiles")
        if _media_type(first[0]) is None:
            raise InputError(f"--tiles {path}: expected PNG, JPEG or WebP tiles; vector tiles cannot be shown")
        low, high = (db.execute(f"SELECT {end}(zoom_level) FROM tiles").fetchone()[0] for end in ("min", "max"))
        if not (isinstance(low, int) and isinstance(high, int) and 0 <= low <= high <= _DEEPEST):
            raise InputError(f"--tiles {path}: expected each zoom_level to be a whole number from 0 to {_DEEPEST}")
        credit = db.execute("SELECT value FROM metadata WHERE name = 'attribution'").fetchone()
        attribution = html.unescape(re.sub(r"<[^<>]*>", "", str(credit[0] or ""))) if credit else ""
        super().__init__(BaseMap("/api/tiles/{z}/{x}/{y}", attribution, low, high))

    def image(self, z: int, x: int, y: int) -> tuple[bytes, str] | None:
        if not (0 <= z <= _DEEPEST and 0 <= x < 2**z and 0 <= y < 2**z):
            return None
        query = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
        try:
            with self._lock:
                row = self._db.execute(query, (z, x, 2**z - 1 - y)).fetchone()  # its rows count from the south
        except sqlite3.Error:
            return None  # a damaged page leaves a hole in the map
        return (row[0], kind) if row and (kind := _media_type(row[0])) else None


@contextmanager
def open_tiles(given: str | None) -> Iterator[Tiles]:
    """`given` is the value of `--tiles`."""
    if given is None:
        yield Tiles()
    elif "://" in given:
        yield _of_server(given)
    else:
        path = Path(given)
        with _reading(path):
            if not stat.S_ISREG(path.stat().st_mode):
                raise InputError(f"--tiles {path}: it is not a file")
            db = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, check_same_thread=False)
        with closing(db):
            with _reading(path):
                tiles = _MBTiles(db, path)
            yield tiles


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"--tiles {path}: cannot be read: {error.strerror}") from None
    except sqlite3.Error as error:
        raise InputError(f"--tiles {path}: it is not an MBTiles file: {error}") from None


def _of_server(template: str) -> Tiles:
    found, named = _SERVER.fullmatch(template), set(re.findall(r"\{[^{}]*\}", template.replace("{-y}", "{y}")))
    if found is None or named - {"{s}", "{r}"} != _PLACEHOLDERS:
        raise InputError(
            f"--tiles: expected a URL such as https://HOST/{{z}}/{{x}}/{{y}}.png, found {quoted(template)}"
        )
    scheme, subdomain, host, port = found.groups("")
    return Tiles(BaseMap(template, f"Map from {host}"), f"{scheme}{'*.' if subdomain else ''}{host}{port}")


def _media_type(data: object) -> str | None:
    return next(
        (kind for start, kind in _SIGNATURES.items() if isinstance(data, bytes) and data.startswith(start)), None
    )
