"""The URLs of cameras and docks, which may hold passwords."""

from urllib.parse import urlsplit

from msgspec.structs import replace

from roost_mission.model import Mission

_KEYED = ("rtmp", "srt")  # their stream's name is its key


def bare(url: str) -> str:
    """Only its scheme and its host, since a path or a query may hold a key."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"


def for_watchers(url: str | None) -> str | None:
    """None, if it could hold a secret."""
    return None if url is None or url.lower().startswith(_KEYED) or set(url) & set("@?#=;") else url


def without_secrets(mission: Mission) -> Mission:
    vehicles = (replace(each, video=bare(each.video)) if each.video else each for each in mission.vehicles)
    stations = (replace(each, dock=bare(each.dock)) if each.dock else each for each in mission.stations)
    return replace(mission, vehicles=tuple(vehicles), stations=tuple(stations))
