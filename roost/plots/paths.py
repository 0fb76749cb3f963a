"""Turns many points into few, and those into SVG's path data."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

Points = NDArray[np.float64]

_FINEST, _COARSEST = 0.4, 3.2  # pixels


def thinned(lines: Iterable[Points], most: int) -> list[Points]:
    """In pixels. They are made coarser until they have `most` points in all, or it would show."""
    shapes, tolerance = [shapely.linestrings(line) for line in lines if len(line) > 1], _FINEST
    while True:
        shapes = shapely.simplify(shapes, tolerance, preserve_topology=False)
        if tolerance >= _COARSEST or shapely.get_num_coordinates(shapes).sum() <= most:
            return [shapely.get_coordinates(shape) for shape in shapes]
        tolerance *= 2


def path_data(lines: Sequence[Points], *, closed: bool = False, digits: int = 1) -> str:
    """A line that repeats another is left out."""
    texts = ("M" + " ".join(f"{n:g}" for n in line.round(digits).ravel().tolist()) for line in lines if len(line))
    return "".join(text + "z" * closed for text in dict.fromkeys(texts))
