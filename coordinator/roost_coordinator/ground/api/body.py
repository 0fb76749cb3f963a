"""Reads a request's JSON, within bounds on its size, its nesting and the time that it takes to come."""

import asyncio
import json
import math
from collections import Counter

from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

from roost_mission.document import DEEPEST, MOST_BYTES
from roost_mission.mistakes import quoted

_PATIENCE = 10.0  # s
_TOO_DEEP = f"the body is nested more than {DEEPEST} deep"


async def json_body(request: Request) -> object:
    raw = await _received(request)
    try:
        data: object = json.loads(
            raw.decode("utf-8-sig"),
            parse_constant=_finite,
            parse_float=_finite,
            parse_int=_whole,
            object_pairs_hook=_without_repeats,
        )
    except RecursionError:
        raise HTTPException(400, _TOO_DEEP) from None
    except ValueError as error:
        raise HTTPException(400, f"the body is not valid JSON: {error}") from None
    if _is_too_deep(data):
        raise HTTPException(400, _TOO_DEEP)
    return data


async def _received(request: Request) -> bytearray:
    raw = bytearray()
    try:
        async with asyncio.timeout(_PATIENCE):
            async for chunk in request.stream():
                raw += chunk
                if len(raw) > MOST_BYTES:
                    raise HTTPException(413, f"the body is too large; expected at most {MOST_BYTES:,} bytes")
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"the whole body did not come within {_PATIENCE:g} s") from None
    return raw


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"expected a finite number, found {quoted(text)}")
    return number


def _whole(text: str) -> int:
    _finite(text)
    return int(text)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(mapping := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {quoted(key)} is repeated")
    return mapping


def _is_too_deep(data: object) -> bool:
    level = [data]
    for _ in range(DEEPEST + 1):
        holders = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level = [item for holder in holders for item in holder]
    return bool(level)
