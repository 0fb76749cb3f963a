"""The command that prints the log of a run or a flight."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from roost.cli.records import Folder


class Format(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"


def log(
    folder: Folder, form: Annotated[Format, typer.Option("--format", help="How to print it.")] = Format.TEXT
) -> None:
    """Print the flights, gaps, alarms and commands of a run or a flight, in UTC."""
    from roost.records.log_formats import write_csv, write_json, write_text
    from roost.records.logbook import logbook

    write = {Format.TEXT: write_text, Format.CSV: write_csv, Format.JSON: write_json}[form]
    write(logbook(folder), sys.stdout)
