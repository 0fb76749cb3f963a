"""Keeps the problems that a mission poses, as files that `roost solve` reads."""

import itertools
import json
import logging
import re
from pathlib import Path
from tempfile import TemporaryFile

from roost_coordinator.kernel.engine_requests import Json
from roost_protocol.errors import InputError

log = logging.getLogger(__name__)

_NAME = re.compile(r"([0-9]+)-[a-z]+\.json")


class ProblemFolder:
    """Numbers go on from the highest that is there, so a restart or another run overwrites nothing."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
            taken = [int(match[1]) for path in folder.iterdir() if (match := _NAME.fullmatch(path.name))]
        except OSError as error:
            raise InputError(f"{folder}: cannot save problems there: {error.strerror}") from None
        self._numbers = itertools.count(max(taken, default=0) + 1)

    def next_stem(self) -> Path:
        return self._folder / f"{next(self._numbers):05}"


def save(problem: Json, stem: Path) -> None:
    """A full disk must not keep the fleet from its answer."""
    path = stem.with_name(f"{stem.name}-{problem['kind']}.json")
    draft = path.with_suffix(".new")
    try:
        draft.write_text(json.dumps(problem, default=lambda array: array.tolist()) + "\n", encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        log.warning("%s: the problem is not saved: %s", path, error.strerror)
