"""Compiling, for loops that allocate nothing."""

from typing import Any, cast

from roost_engines.compiled import F, compiled


def kernel(function: F) -> F:
    """`compiled`, without counting references to arrays at each call, which would take two thirds of the time."""
    dispatcher = compiled(function)
    cast(Any, dispatcher).targetoptions["_nrt"] = False
    return dispatcher
