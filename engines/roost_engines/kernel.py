"""Compiling, for loops that allocate nothing."""

from typing import Any, cast

from roost_engines.compiled import F, compiled


def kernel(function: F) -> F:
    """`compiled`, and always inlined, with no counting of references to arrays and no test for division by zero.

    Otherwise, handing tuples of arrays from one small function to the next would take most of the time.
    """
    dispatcher = compiled(function)
    cast(Any, dispatcher).targetoptions.update(_nrt=False, forceinline=True, error_model="numpy")
    return dispatcher
