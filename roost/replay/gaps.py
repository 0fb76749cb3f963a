"""A replay knows how each gap ends, and says that where a live console says what is planned."""

import numpy as np
from numpy.typing import NDArray

from roost_coordinator.console.wording import roughly


def gap_round(gap: NDArray[np.bool_], held: NDArray[np.bool_], t: float) -> tuple[int, str]:
    """When the gap that holds at `t` began, and what comes of it. Both arrays have an entry for each second."""
    second = int(t)
    began = int(np.flatnonzero(~gap[:second]).max(initial=-1)) + 1
    ends = second + int(np.argmin(gap[second:]))  # `second` itself if it never does
    return began, f"An aircraft is there in {roughly(max(1.0, ends - t))}." if held[ends] else "No aircraft comes."
