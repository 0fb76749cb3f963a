"""Commands that read the folder of a finished run or flight."""

from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import MapTiles, PlainHttp, TlsCert, TlsKey
from roost.common.replacing import check_replaceable
from roost_protocol.errors import InputError

Folder = Annotated[
    Path, typer.Argument(metavar="DIR", help="The --out of `run` or `rehearse`, or the --state of `coordinator`.")
]

_RECORDS = "journal.sqlite", "journal.sqlite-wal", "truth.csv", "report.json"


def _date(flag: str, meaning: str) -> object:
    return typer.Option(flag, metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help=meaning)


class Format(StrEnum):
    GPX = "gpx"
    GEOJSON = "geojson"
    CSV = "csv"
    KML = "kml"


def replay(
    folder: Folder,
    http: Annotated[str, typer.Option(metavar="PORT", help="The console's port. Default: a free one.")] = "0",
    tiles: MapTiles = None,
    tls_cert: TlsCert = None,
    tls_key: TlsKey = None,
    plain_http: PlainHttp = False,
) -> None:
    """Show a run or a flight in the console, until interrupted."""
    import asyncio

    from roost.records.read import read
    from roost.replay.serving import serve
    from roost_coordinator.ground.api.endpoint import Endpoint
    from roost_coordinator.ground.console.tiles import open_tiles

    with open_tiles(tiles) as base_map:
        asyncio.run(serve(read(folder), Endpoint(http, tls_cert, tls_key, plain_http), base_map))


def export(
    folder: Folder,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write. Default: DIR/export.")] = None,
    formats: Annotated[list[Format] | None, typer.Option("--format", help="May be repeated. Default: all.")] = None,
) -> None:
    """Write a run's or a flight's flight log as CSV, and its tracks and searches for map programs."""
    from roost.records.export import files
    from roost.records.read import read

    for path in files.export(read(folder), out or folder / "export", dict.fromkeys(formats or Format)):
        print(path)


def report(
    folders: Annotated[
        list[Path],
        typer.Argument(
            metavar="DIR...", help="Each the --out of `run` or `rehearse`, or the --state of `coordinator`."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write. Default: DIR/report.html, or service.html.")
    ] = None,
    first: Annotated[datetime | None, _date("--from", "The first date of a proof of service.")] = None,
    last: Annotated[datetime | None, _date("--to", "Its last date.")] = None,
) -> None:
    """Write the report of a run or a flight as one offline page. Several folders, or dates, give a proof of service."""
    from roost.records.read import read
    from roost.report import document, page
    from roost.report.service import page as service

    is_proof = len(folders) > 1 or bool(first or last)
    path = out or (Path(service.FILE) if is_proof else folders[0] / page.FILE)
    if path.name in _RECORDS:
        raise InputError(
            f"{path}: that is the name of a record, which the page must not replace; give another to --out"
        )
    check_replaceable(path, document.BEGINNING, "an earlier report")
    dates = (each.date() if each else None for each in (first, last))
    document.save(service.html(folders, *dates) if is_proof else page.html(read(folders[0])), path)
    print(path)
