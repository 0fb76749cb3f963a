"""Whether a visit is behind with its sites."""

from collections.abc import Container

from roost_coordinator.tasks.visit.task import VisitTask


class Rounds:
    """Follows one task from round to round."""

    def __init__(self, task: VisitTask, sites: int) -> None:
        self.task, self._sites = task, range(sites)
        self._left: Container[int] = task.sites_left  # each round has its own, which stays as the round left it
        self._missed_last = False

    def is_behind(self, *, is_over: bool) -> bool:
        """From when sites are given up, or left at the end of their time, until all have been visited."""
        task = self.task
        if task.sites_left is not self._left:
            self._missed_last, self._left = self._any_left(), task.sites_left
        stopped = (task.finished and not task.endless) or (is_over and not task.finished)
        return (self._missed_last or stopped) and self._any_left()

    def _any_left(self) -> bool:
        return any(site in self._left for site in self._sites)
