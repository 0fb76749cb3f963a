"""Opens a GeoTIFF or an SRTM tile, and nothing that it links to or that lies beside it."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from math import ceil
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader, MemoryFile

from roost_mission.mistakes import quoted

MOST_UNPACKED = 150_000_000  # cells in the blocks that one window touches
LOWEST, HIGHEST = -500.0, 9000.0  # m; anything else is a mark for a void that the file does not declare

_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GTIFF_REPORT_COMPD_CS": "YES"}
_TILE_NAME = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_TILE_BYTES = (2 * 1201 * 1201, 2 * 1801 * 3601, 2 * 3601 * 3601)
_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("dm", "decimetre", "decimetres", "decimeter", "decimeters"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimetres", "centimeter", "centimeters"), 0.01),
    **dict.fromkeys(("ft", "foot", "feet", "internationalfoot", "internationalfeet"), 0.3048),
    **dict.fromkeys(("ftus", "usft", "footus", "usfoot", "usfeet", "ussurveyfoot", "ussurveyfeet"), 1200 / 3937),
}
_SET_UNIT = "state it with `gdal_edit -units ft FILE`, or `-units m`"


@dataclass(frozen=True)
class HeightFile:
    name: str  # quoted
    dataset: DatasetReader
    unit: float  # m
    voids: float | None = None  # the height that they are given

    def read(self, rows: range, columns: range) -> NDArray[np.float32]:
        """Metres above sea level, with NaN for voids."""
        dataset = self.dataset
        tall, wide = dataset.block_shapes[0]
        unpacked = _in_whole_blocks(rows, tall) * _in_whole_blocks(columns, wide)
        if unpacked > MOST_UNPACKED:
            raise ValueError(
                f"{self.name} is stored so that the site takes {unpacked:,} cells to unpack; expected at most "
                f"{MOST_UNPACKED:,}. Crop it, or save it in tiles with `gdal_translate -co TILED=YES`"
            )
        try:
            cells = dataset.read(1, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True)
        except (RasterioError, CPLE_BaseError):
            raise ValueError(f"{self.name} is damaged or cut short; fetch or export it again") from None
        with np.errstate(over="ignore", invalid="ignore"):
            heights: NDArray[np.float32] = cells.data.astype(np.float32, copy=False)
            heights *= dataset.scales[0] * self.unit
            heights += dataset.offsets[0] * self.unit
        heights[cells.mask | ~((heights >= LOWEST) & (heights <= HIGHEST))] = (
            np.nan if self.voids is None else self.voids
        )
        return heights


def _in_whole_blocks(cells: range, block: int) -> int:
    return (ceil(cells.stop / block) - cells.start // block) * block


@contextmanager
def opened(path: Path) -> Iterator[HeightFile]:
    name = quoted(path.name)
    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(**_ALONE))
        try:
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = stack.enter_context(_open(path, name, stack))
            _check_is_heights(dataset, name)
            unit = _unit(dataset, name)
        except (RasterioError, CPLE_BaseError, CRSError, UnicodeError):
            raise ValueError(
                f"{name} is not a GeoTIFF or an SRTM .hgt file, or is damaged; convert other kinds with "
                "`gdal_translate -of GTiff`"
            ) from None
        except OSError as error:
            raise ValueError(f"cannot read {name}: {error.strerror}") from None
        yield HeightFile(name, dataset, unit)


def _open(path: Path, name: str, stack: ExitStack) -> DatasetReader:
    with path.open("rb") as file:
        is_zip = file.read(2) == b"PK" and path.suffix.lower() == ".zip"
    if is_zip:
        tile, data = _unzipped(path, name)
    elif path.suffix.lower() == ".hgt":
        tile = _tile_name(path.name, path.stat().st_size, name)
        data = path.read_bytes()
    else:
        return rasterio.open(path.absolute(), driver="GTiff")
    # The driver takes a tile's place from its name, and knows only the plainest spelling.
    return stack.enter_context(MemoryFile(data, filename=tile)).open(driver="SRTMHGT")


def _unzipped(path: Path, name: str) -> tuple[str, bytes]:
    try:
        with zipfile.ZipFile(path) as archive:
            tiles = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(".hgt") and not Path(member.filename).name.startswith(".")
            ]
            if len(tiles) != 1:
                raise ValueError(f"{name} holds {len(tiles)} .hgt files; expected one, so unpack it and name the files")
            (member,) = tiles
            tile = _tile_name(Path(member.filename).name, member.file_size, name)
            with archive.open(member) as file:
                return tile, file.read(member.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise ValueError(f"{name} is damaged or locked; fetch it again, or unpack it and name the .hgt file") from None


def _tile_name(filename: str, size: int, name: str) -> str:
    if not (place := _TILE_NAME.search(filename)):
        raise ValueError(f"{name} has lost the name that says where it lies; expected one such as `N47E008.hgt`")
    if size not in _TILE_BYTES:
        raise ValueError(
            f"{name} has {size:,} bytes of heights; expected {_TILE_BYTES[0]:,} (3 arc-seconds) or "
            f"{_TILE_BYTES[-1]:,} (1 arc-second), so fetch it again"
        )
    return f"{place[0].upper()}.hgt"


def _check_is_heights(dataset: DatasetReader, name: str) -> None:
    colours = [colour.name for colour in dataset.colorinterp]
    if colours[1:] not in ([], ["alpha"]) or colours[0] == "palette" or "complex" in dataset.dtypes[0]:
        raise ValueError(
            f"{name} is a picture, or has several bands; expected one band of heights, so export the elevation "
            "model's raw values"
        )
    crs, placing = dataset.crs, dataset.transform
    if not crs or not (crs.is_geographic or crs.is_projected) or placing.is_identity or placing.is_degenerate:
        raise ValueError(
            f"{name} does not say where on Earth it lies, and files beside it are not read; export it as a GeoTIFF "
            "with its coordinate system, or add that with `gdal_translate -a_srs`"
        )


def _unit(dataset: DatasetReader, name: str) -> float:
    if stated := dataset.units[0] or dataset.crs.to_dict().get("vunits"):
        if (unit := _UNITS.get(re.sub("[^a-z]", "", stated.lower()))) is None:
            raise ValueError(f"{name} has heights in {quoted(stated)}; expected metres or feet, so {_SET_UNIT}")
        return unit
    if dataset.crs.is_projected and dataset.crs.linear_units_factor[1] != 1:
        raise ValueError(f"{name} is not laid out in metres, and does not give the unit of its heights; {_SET_UNIT}")
    return 1.0
