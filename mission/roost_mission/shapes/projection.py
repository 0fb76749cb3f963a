"""From the coordinate system that a file states to latitude and longitude."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import MapError, Position, position

Unproject = Callable[[Sequence[tuple[float, float]]], list[Position]]  # takes east first

_NAMES_A_FILE = re.compile(r"PARAMETERFILE|(?:grids|init|file)\s*=(?!@null\s)", re.IGNORECASE)
_WAY_OUT = "save the file in WGS 84 (EPSG:4326)"


def from_degrees(pairs: Sequence[tuple[float, float]]) -> list[Position]:
    return [position(lat, lon) for lon, lat in pairs]


@lru_cache(maxsize=16)
def from_system(definition: str) -> Unproject:
    """`definition` is WKT, or an authority's code such as `EPSG:2056`."""
    import pyproj

    if _NAMES_A_FILE.search(definition):
        raise MapError(f"the coordinate system refers to another file, which is not opened; {_WAY_OUT}")
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        code = re.fullmatch(r"(\w+):(\w+)", definition)
        system = pyproj.CRS.from_authority(code[1], code[2]) if code else pyproj.CRS.from_wkt(definition)
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise MapError(f"cannot place the coordinate system {quoted(definition)} on the Earth; {_WAY_OUT}") from None

    def unproject(pairs: Sequence[tuple[float, float]]) -> list[Position]:
        lons, lats = transformer.transform([east for east, _ in pairs], [north for _, north in pairs])
        if not all(map(math.isfinite, lats)):
            raise MapError(f"the coordinates lie outside {quoted(system.name)}; state the right system, or {_WAY_OUT}")
        return list(map(position, lats, lons))

    return unproject
