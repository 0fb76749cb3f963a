"""CSV and workbooks, as spreadsheets and GIS save them. Each row that holds anything is read, or refused."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from roost_mission.mistakes import quoted
from roost_mission.shapes import geojson
from roost_mission.shapes.columns import Axis, Header
from roost_mission.shapes.feature import Feature, MapError, place, point, position
from roost_mission.shapes.limits import DEEPEST, MOST_BYTES, MOST_POINTS, MOST_VALUES, at_most, too_deep
from roost_mission.shapes.naming import as_radius, name_key, radius_key
from roost_mission.shapes.projection import Unproject, from_degrees

_DELIMITERS = "\t;,| "
_HEADER_WITHIN = 200  # lines
_LONGEST_HEADER = 20_000
_END = "\ufffe"
_UNIT = re.compile(r"(?i)[(\[]\D*(84)?[)\]]|deg\w*|dd|[°m-]?")  # in a row of their own, below the titles
_COMMENT = re.compile(r"#(?!\d)")
_NUMBER = re.compile(r"[\W_NSEW]*+\d[\W\d_NSEWdms]*+")
_MORE_THAN_A_POINT = re.compile(r"(?i)MULTI|POLYGON|LINESTRING|GEOMETRY")
_DIGIT = re.compile(r"\d")
_TWO_DECIMALS = re.compile(r"\d[.,]\d{2}\d*+\D{1,6}\d++[.,]\d{2}")


class _NoHeaderError(MapError):
    pass


def read(text: str, unproject: Unproject = from_degrees) -> Iterator[Feature]:
    at_most(MOST_POINTS, "lines", text.count("\n") - _HEADER_WITHIN)
    lines = text.split("\n", _HEADER_WITHIN)
    index, delimiter, header = _find_header(lines[:_HEADER_WITHIN], is_projected=unproject is not from_degrees)
    at_most(MOST_VALUES, "cells", text.count(delimiter))
    with place(f"line {index + 1}"):
        axes = header.axes() if header.has_axes and not header.grid else None
    name_column = header.cells.index(key) if (key := name_key(header.cells)) else None
    width, titles, radius = len(header.cells), list(header.cells), radius_key(header.cells)
    for number, row in _rows("\n".join(lines[index + 1 :]), delimiter, index + 2):
        cells = [cell.strip() for cell in row] + [""] * (width - len(row))
        if not any(cells) or cells == titles or (number == index + 2 and all(map(_UNIT.fullmatch, cells))):
            continue
        try:
            _check_row(cells, header, delimiter)
            found = _placed("" if name_column is None else cells[name_column], cells, header, axes, unproject)
            reach = as_radius(radius, cells[titles.index(radius)]) if radius else None
            yield from found if reach is None else (replace(each, radius=reach) for each in found)
        except MapError as error:
            if not _COMMENT.match(cells[0]) or _TWO_DECIMALS.search(delimiter.join(cells)):
                raise MapError(f"line {number}: {error}") from None


def read_sheets(sheets: Iterable[tuple[str, list[list[str]]]], unproject: Unproject) -> Iterator[Feature]:
    """A sheet with no header is taken for notes, unless it seems to hold places or is all that there is."""
    has_places, refusal = False, MapError("the workbook is empty")
    for name, rows in sheets:
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
        try:
            found = list(read(text.getvalue(), unproject))
        except MapError as error:
            refusal = MapError(f"sheet {quoted(name)}: {error}")
            if not isinstance(error, _NoHeaderError) or _TWO_DECIMALS.search(text.getvalue()):
                raise refusal from None
        else:
            has_places = True
            yield from (replace(feature, folders=(name,)) for feature in found)
    if not has_places:
        raise refusal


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


def _find_header(lines: list[str], *, is_projected: bool) -> tuple[int, str, Header]:
    """The last that looks like one before the numbers begin, since a title may speak of latitudes too."""
    found = None
    for index, text in enumerate(lines):
        if candidate := _as_header(text, is_projected=is_projected):
            found = (index, *candidate)
        elif (
            found
            and _DIGIT.search(text)
            and (text.count(found[1]) >= len(found[2].cells) - 1 or _has_two_numbers(text, found[1]))
        ):
            break
    if found is None:
        raise _NoHeaderError(
            "no header says which column is the latitude and which the longitude, and they could be in either order; "
            "put `lat` and `lon` above two columns of degrees, or state the `crs` of an `easting` and a `northing`"
        )
    return found


def _has_two_numbers(line: str, delimiter: str) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in line[:_LONGEST_HEADER].split(delimiter)) > 1


def _as_header(text: str, *, is_projected: bool) -> tuple[str, Header] | None:
    if len(text) > _LONGEST_HEADER:
        return None
    has_marks = any(mark in text for mark in _DELIMITERS[:-1])
    for delimiter in _DELIMITERS[:-1] if has_marks else ", ":
        cells = next(csv.reader([text.lstrip("# ").rstrip(" ")], delimiter=delimiter, skipinitialspace=True), [])
        header = Header([cell.strip() for cell in cells], is_projected=is_projected)
        if header.has_places:
            return delimiter, header
    return None


def _check_row(cells: list[str], header: Header, delimiter: str) -> None:
    width = len(header.cells)
    if any(cells[width:]):
        raise MapError(
            f"more cells than the header's {width}; put quotes round any value with {quoted(delimiter)} in it"
        )
    for column, cell in enumerate(cells):
        lines = cell.split("\n") if "\n" in cell and column != header.geometry else ()
        if any(
            (delimiter in line and _TWO_DECIMALS.search(line)) or _has_two_numbers(line, delimiter) for line in lines
        ):
            raise MapError("a stray quote takes in the rows below it; remove it, or double it")


def _placed(
    name: str, cells: list[str], header: Header, axes: tuple[Axis, Axis] | None, unproject: Unproject
) -> Iterator[Feature]:
    columns = header.grid or ([axis.column for axis in axes] if axes else [header.geometry or 0])
    if not any(cells[column] for column in columns):
        held = next(filter(None, cells))
        raise MapError(f"the row {quoted(held)} has no coordinates; fill them in under the header, or delete the row")
    if header.grid:
        yield point(name, unproject([(_length(cells[columns[0]]), _length(cells[columns[1]]))])[0])
    elif axes:
        yield point(name, position(axes[0].read(cells), axes[1].read(cells)))
    shape = "" if header.geometry is None else cells[header.geometry]
    if not (header.grid or axes) or _MORE_THAN_A_POINT.match(shape):
        yield from _well_known_text(name, shape, unproject)


def _length(text: str) -> float:
    """A comma before three last digits could mark either thousands or decimals."""
    plain = re.sub(r"[\s'\u2019]", "", text)
    if not re.fullmatch(r"[-+]?\d+(\.\d*|,\d{1,2}|,\d{4,})?|[-+]?\d{4,},\d{3}", plain):
        raise MapError(f"expected an easting or a northing such as 2683120.5, found {quoted(text)}")
    return float(plain.replace(",", "."))


def _well_known_text(name: str, text: str, unproject: Unproject) -> Iterator[Feature]:
    import shapely

    at_most(MOST_POINTS, "points", text.count(","))
    if text.upper().count("COLLECTION") > DEEPEST:
        raise too_deep()
    try:
        shape = shapely.to_geojson(shapely.from_wkt(text, on_invalid="fix"))
    except (shapely.errors.ShapelyError, NotImplementedError):
        shape = None
    if shape is None:
        raise MapError(f"expected WKT such as `POINT (8.54 47.39)`, found {quoted(text)}")
    yield from geojson.geometry(name, json.loads(shape, parse_int=float), unproject)
