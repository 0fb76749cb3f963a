"""The heights that a list of files gives round a site, and how far from it they reach without a gap."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from roost_mission.terrain.files import HeightFile
from roost_mission.terrain.patch import Floats, Patch, extent_of, patch_of
from roost_mission.terrain.site import LEAST_MARGIN, WANTED_MARGIN, Box, lat_lon, span
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY

MOST_CELLS = 25_000_000  # in the site and its margin, of all files together
WIDEST_SITE = 100_000.0

_PROBE_STEP = 10.0  # m between the points of the margin at which a file's edge is looked for
_PROBES_INSIDE = 50  # each way
_MOST_NAMED = 4
_WHOLE = 1 - 1e-6


class UnfitError(ValueError):
    """The files are sound, but cannot give this site."""


class Mosaic:
    """Where files overlap, the first that has a height gives it."""

    def __init__(self, files: Sequence[HeightFile], frame: Frame, site: Box, margin: float = WANTED_MARGIN) -> None:
        self._files, self._frame, self._site = files, frame, site
        if (width := max(site.east - site.west, site.north - site.south)) > WIDEST_SITE:
            raise UnfitError(f"the site is {width / 1000:,.0f} km across; expected at most {WIDEST_SITE / 1000:g} km")
        self._patches = [patch for file in files if (patch := patch_of(file, frame, site.grown(margin)))]
        if (size := sum(patch.size for patch in self._patches)) > MOST_CELLS:
            raise UnfitError(
                f"the site and {margin:g} m round it take {size:,} cells of {self._patches[0].file.name}; expected at "
                f"most {MOST_CELLS:,}. Make the cells larger with `gdalwarp -r max -tr`"
            )
        for patch in self._patches:
            patch.load()

    @property
    def resolution(self) -> float:
        return min(patch.resolution for patch in self._patches)

    def heights_at(self, east: Floats, north: Floats) -> Floats:
        """Bilinear, across the seams of tiles too. NaN where no file has one."""
        total, weights = np.zeros(east.shape), np.zeros(east.shape)
        for patch in self._patches:
            more, weight = patch.blend(east, north)
            earlier_count, these_count = (weights >= _WHOLE) | (weight < _WHOLE), weights < _WHOLE
            total, weights = total * earlier_count + more * these_count, weights * earlier_count + weight * these_count
        known = (weights > 0) & ~_lacking(self._patches, east, north)
        return np.asarray(np.divide(total, weights, out=np.full(east.shape, np.nan), where=known))

    def cells(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        """East, north and height of those in use, a batch at a time."""
        for n, patch in enumerate(self._patches):
            for east, north, height in patch.cells(void=False):
                used = _lacking(self._patches[:n], east, north)
                yield east[used], north[used], height[used]

    def known_box(self) -> Box:
        """The site, with as much of the wanted margin on each side as has heights throughout."""
        site, margins = self._site, np.full(4, WANTED_MARGIN)
        for east, north, (half_east, half_north) in self._gaps():
            beyond = np.array([site.west - east, site.south - north, east - site.east, north - site.north])
            beyond = np.round(beyond - [[half_east], [half_north]] * 2, 6)
            while (inside := np.flatnonzero((beyond < margins[:, None]).all(axis=0))).size:
                nearest = inside[beyond[:, inside].max(axis=0).argmin()]
                side = beyond[:, nearest].argmax()
                if beyond[side, nearest] < LEAST_MARGIN:
                    raise self.gap_at((float(east[nearest]), float(north[nearest])))
                margins[side] = beyond[side, nearest]
        return Box(*(np.array(site) + margins * [-1, -1, 1, 1]).tolist())

    def gap_at(self, place: XY) -> UnfitError:
        where, east, north = lat_lon(self._frame, place), np.array(place[:1]), np.array(place[1:])
        for patch in self._patches:
            if patch.covers(east, north)[0]:
                return UnfitError(
                    f"{patch.file.name} has a void at {where}, in or within {LEAST_MARGIN:g} m of the site; give "
                    "`terrain: {file: ..., voids: 0}` if that is sea, use a void-filled file, or list a second "
                    "file after it that has heights there"
                )
        needed = span([self._frame.to_global(*corner) for corner in self._site.grown(LEAST_MARGIN).corners])
        held = "; ".join(f"{file.name} spans {extent_of(file)}" for file in self._files[:_MOST_NAMED])
        return UnfitError(
            f"the terrain does not cover the site at {where} ({held}); expected a file, or a list of files, that "
            f"covers {needed}: the mission's places and {LEAST_MARGIN:g} m round them"
        )

    def _gaps(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Places with no height, and how far east and north of each the gap may reach."""
        site = self._site
        east, north = (
            axis.ravel() for axis in np.meshgrid(_probes(site.west, site.east), _probes(site.south, site.north))
        )
        off = np.ones(east.shape, bool)
        for patch in self._patches:
            off &= ~patch.covers(east, north)
        yield east[off], north[off], np.full(2, _PROBE_STEP)
        for patch in self._patches:
            others = [other for other in self._patches if other is not patch]
            for east, north, _ in patch.cells(void=True):
                unfilled = _lacking(others, east, north)
                yield east[unfilled], north[unfilled], patch.half_cell


def _probes(low: float, high: float) -> Floats:
    margin = np.arange(_PROBE_STEP, WANTED_MARGIN + 1, _PROBE_STEP)
    return np.concatenate([low - margin, np.linspace(low, high, _PROBES_INSIDE), high + margin])


def _lacking(patches: Sequence[Patch], east: Floats, north: Floats) -> NDArray[np.bool_]:
    lacking = np.ones(east.shape, bool)
    for patch in patches:
        lacking &= ~patch.has_heights(east, north)
    return lacking
