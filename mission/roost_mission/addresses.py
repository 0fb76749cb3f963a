"""The URLs of cameras and docks, which may hold passwords."""

import re
from urllib.parse import urlsplit

from msgspec.structs import replace

from roost_mission.model import Mission

_KEYED = ("rtmp", "srt")  # their stream's name is its key
_COULD_BE_A_KEY = re.compile(r"[^/.]{13}")


def bare(url: str) -> str:
    """Only its scheme and its host, since a path or a query may hold a key."""
    parts = urlsplit(url)
    is_split = url.count("@") > parts.netloc.count("@")  # by a `/` or a `#` in its password
    return f"{parts.scheme}://{'hidden' if is_split else parts.netloc.rpartition('@')[2]}"


def for_watchers(url: str | None) -> str | None:
    """None, if it could hold a secret."""
    if url is None or url.lower().startswith(_KEYED) or set(url) & set("@?#=;"):
        return None
    return None if _COULD_BE_A_KEY.search(urlsplit(url).path) else url


def without_secrets(mission: Mission) -> Mission:
    vehicles = (replace(each, video=bare(each.video)) if each.video else each for each in mission.vehicles)
    stations = (replace(each, dock=bare(each.dock)) if each.dock else each for each in mission.stations)
    return replace(mission, vehicles=tuple(vehicles), stations=tuple(stations))
