"""Puts a new mission, and the schema that it points at, on disk."""

import json
import os
from pathlib import Path

from roost.starter.draft import SCHEMA_FILE
from roost_mission.schema.json_schema import mission_schema
from roost_protocol.errors import InputError


def schema_text() -> str:
    return json.dumps(mission_schema(), indent=2)


def check_target(path: Path, *, force: bool) -> None:
    """Before any slow work is done for it."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        raise InputError(f"{path}: is a folder; expected a file name, such as {path / 'mission.yaml'}")
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: expected a name that ends in .yaml; a map file goes after --map")
    if os.path.lexists(path) and not force:
        raise _in_the_way(path)


def make_folder(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be made a folder: {error.strerror}") from None


def write_mission(path: Path, text: str, *, force: bool) -> None:
    """A schema that is there already serves the folder's other missions too, so it stays unless forced."""
    write_file(path, text, force=force)
    schema = path.with_name(SCHEMA_FILE)
    if force or not os.path.lexists(schema):
        write_file(schema, schema_text() + "\n", force=force)


def write_file(path: Path, text: str, *, force: bool) -> None:
    try:
        with path.open("w" if force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise _in_the_way(path) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _in_the_way(path: Path) -> InputError:
    return InputError(f"{path}: is there already; give another name, or --force to overwrite it")
