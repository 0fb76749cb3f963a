"""Which sites are still to be visited. Only flown positions count, and only if the position error cannot matter.

Where the task takes photos, a site also needs one that was confirmed.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.view import View
from roost_mission.service import VISIT
from roost_protocol.flight.vectors import across
from roost_protocol.links.messages import MARK_INTERVAL, Mark
from roost_tasks.visit.spec import Visit

_LEAST_REACH = 1.0


def reach(accuracy: float) -> float:
    """How near to a site an aircraft must believe itself."""
    return max(_LEAST_REACH, VISIT.horizontal - accuracy)


class Round:
    def __init__(self, spec: Visit, begins: float) -> None:
        self.begins = begins
        self.left = set(range(len(spec.sites)))
        self.unreached = set(self.left)
        self.unphotographed = set(self.left if spec.photos else ())
        self.misses = Counter[int]()
        self._spec, self._sites = spec, np.array([complex(*site) for site in spec.sites])
        self._arrivals: dict[str, dict[int, float]] = {}
        self._stays: dict[int, float] = {}  # when each site last had a whole stay, and a photo, that are not yet taken
        self._photos: dict[int, float] = {}

    def credit(self, view: View) -> list[Aircraft]:
        """Returns the visitor of each site that is newly visited."""
        visitors = []
        for name, trail in view.trails.items():
            for before, mark in pairwise(trail):
                if mark[0] - before[0] > 2 * MARK_INTERVAL:
                    self._arrivals.pop(name, None)
                visitors += [view.fleet[name]] * self._note(view.fleet[name], mark)
        for _, capture in view.captures(self._spec.id):
            site = capture.site
            is_due = capture.taken and capture.t >= self.begins and site in range(len(self._sites))
            if is_due and site is not None and across(capture.position, self._spec.sites[site]) <= VISIT.horizontal:
                self.unphotographed.discard(site)
                self._photos[site] = capture.t
        self.left = self.unreached | self.unphotographed
        return visitors

    def take_visits(self) -> list[tuple[int, float]]:
        """Since the last call, whether or not they were a site's first."""
        found = [(site, t) for site, t in self._stays.items() if site in self._photos or not self._spec.photos]
        for site, _ in found:
            del self._stays[site]
            self._photos.pop(site, None)
        return found

    def restore(self, left: Iterable[int], photographed: Iterable[int]) -> None:
        self.left = set(left)
        self.unreached = set(self.left)
        self.unphotographed &= self.left.difference(photographed)

    def _note(self, aircraft: Aircraft, mark: Mark) -> int:
        t, east, north, height = mark
        accuracy, earlier = aircraft.spec.airframe.accuracy, self._arrivals.pop(aircraft.id, {})
        if t < self.begins or abs(height - self._spec.altitude) > VISIT.vertical - accuracy.vertical:
            return 0
        near = np.flatnonzero(abs(self._sites - complex(east, north)) <= reach(accuracy.horizontal)).tolist()
        arrivals = self._arrivals[aircraft.id] = {site: earlier.get(site, t) for site in near}
        done = {site for site, since in arrivals.items() if t - since >= max(self._spec.dwell, MARK_INTERVAL) - 0.1}
        count = len(done & self.unreached)
        self.unreached -= done
        self._stays |= dict.fromkeys(done, t)
        return count
