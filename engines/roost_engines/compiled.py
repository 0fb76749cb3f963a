"""Numba, for inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from roost_engines.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Machine code that is kept on disk, and that lets other threads run meanwhile."""
    dispatcher = numba.njit(nogil=True)(function)
    cast(Any, dispatcher)._cache = KernelCache(function)
    return cast(F, dispatcher)
