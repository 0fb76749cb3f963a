"""CSV and its kin, as spreadsheets and GIS save them."""

import csv
import io
import json
import re
from collections.abc import Iterator

from roost_mission.mistakes import quoted
from roost_mission.shapes import geojson
from roost_mission.shapes.columns import Axis, Header
from roost_mission.shapes.feature import Feature, MapError, place, point, position
from roost_mission.shapes.limits import DEEPEST, MOST_BYTES, MOST_POINTS, MOST_VALUES, at_most, too_deep
from roost_mission.shapes.naming import name_key
from roost_mission.shapes.projection import from_degrees

_DELIMITERS = "\t;,| "
_HEADER_WITHIN = 200  # lines
_LONGEST_HEADER = 20_000
_END = "\ufffe"
_SUMMARIES = {"total", "totals", "grand total", "subtotal", "sum", "average", "mean"}
_DIGIT = re.compile(r"\d")


def read(text: str) -> Iterator[Feature]:
    at_most(MOST_POINTS, "lines", text.count("\n") - _HEADER_WITHIN)
    lines = text.split("\n", _HEADER_WITHIN)
    index, delimiter, header = _find_header(lines[:_HEADER_WITHIN])
    at_most(MOST_VALUES, "cells", text.count(delimiter))
    with place(f"line {index + 1}"):
        axes = header.axes() if header.has_axes else None
    name_column = header.cells.index(key) if (key := name_key(header.cells)) else None
    width = len(header.cells)
    for number, row in _rows("\n".join(lines[index + 1 :]), delimiter, index + 2):
        cells = [cell.strip() for cell in row] + [""] * (width - len(row))
        name = "" if name_column is None else cells[name_column]
        try:
            _check_row(cells, width, delimiter)
            if axes:
                yield from _point(name, cells, *axes)
            elif header.geometry is not None:
                yield from _well_known_text(name, cells[header.geometry])
        except MapError as error:
            if not cells[0].startswith("#"):
                raise MapError(f"line {number}: {error}") from None


def _rows(text: str, delimiter: str, first: int) -> Iterator[tuple[int, list[str]]]:
    """Each after the number of its first line."""
    csv.field_size_limit(MOST_BYTES)
    # A quote that is never closed would swallow the rows below it, and this last one with them.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    number = first
    for row in reader:
        if row and row[-1].endswith(f"\n{_END}"):
            raise MapError(f"line {number}: a quote is never closed; close or remove it")
        if row and row != [_END]:
            yield number, row
        number = first + reader.line_num


def _find_header(lines: list[str]) -> tuple[int, str, Header]:
    """The last that looks like one before the numbers begin, since a title may speak of latitudes too."""
    found = None
    for index, text in enumerate(lines):
        if candidate := _as_header(text):
            found = (index, *candidate)
        elif found and _DIGIT.search(text) and text.count(found[1]) >= len(found[2].cells) - 1:
            break
    if found is None:
        raise MapError(
            "no header says which column is the latitude and which the longitude, and they could be in either order; "
            "put `lat` and `lon` above two columns of degrees"
        )
    return found


def _as_header(text: str) -> tuple[str, Header] | None:
    if len(text) > _LONGEST_HEADER:
        return None
    has_marks = any(mark in text for mark in _DELIMITERS[:-1])
    for delimiter in _DELIMITERS[:-1] if has_marks else ", ":
        cells = next(csv.reader([text.lstrip("# ").rstrip(" ")], delimiter=delimiter, skipinitialspace=True), [])
        header = Header([cell.strip() for cell in cells])
        if header.has_axes or header.geometry is not None:
            return delimiter, header
    return None


def _check_row(cells: list[str], width: int, delimiter: str) -> None:
    if any(cells[width:]):
        raise MapError(
            f"more cells than the header's {width}; put quotes round any value with {quoted(delimiter)} in it"
        )


def _point(name: str, cells: list[str], lat: Axis, lon: Axis) -> Iterator[Feature]:
    if _DIGIT.search(cells[lat.column] + cells[lon.column]) and cells[0].lower().rstrip(":") not in _SUMMARIES:
        yield point(name, position(lat.read(cells), lon.read(cells)))


def _well_known_text(name: str, text: str) -> Iterator[Feature]:
    import shapely

    if not text:
        return
    at_most(MOST_POINTS, "points", text.count(","))
    if text.upper().count("COLLECTION") > DEEPEST:
        raise too_deep()
    try:
        shape = shapely.to_geojson(shapely.from_wkt(text, on_invalid="fix"))
    except (shapely.errors.ShapelyError, NotImplementedError):
        shape = None
    if shape is None:
        raise MapError(f"expected WKT such as `POINT (8.54 47.39)`, found {quoted(text)}")
    yield from geojson.geometry(name, json.loads(shape, parse_int=float), from_degrees)
