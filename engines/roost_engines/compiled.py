"""Numba, for inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Machine code that is kept on disk, and that lets other threads run meanwhile."""
    return cast(F, numba.njit(cache=True, nogil=True)(function))
