"""Chooses the ground of a site, so that a flat one loads no NumPy."""

from functools import lru_cache

from roost_protocol.flight.terrain import FLAT, Ground, Terrain


@lru_cache(maxsize=4)
def ground_of(terrain: Terrain | None) -> Ground:
    if terrain is None:
        return FLAT
    from roost_protocol.flight.hills import Hills  # it loads NumPy

    return Hills(terrain)
