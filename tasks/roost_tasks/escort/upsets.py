"""What a campaign draws for an escort."""

from collections.abc import Iterator

from roost.campaign.upsets.occasion import LATEST, Occasion, TaskUpsets, Upset, Written, point
from roost_tasks.escort.spec import Escort

_ASIDE = 40.0  # m
_CORNERS = 8  # of a new track, which otherwise follows the old one


class EscortUpsets(TaskUpsets[Escort]):
    def own(self) -> tuple[Upset, ...]:
        return (self._detour,)

    def another(self, occasion: Occasion) -> Written:
        track = [point(occasion.beside(corner, _ASIDE)) for corner in self.task.track[:2]]
        start = round(occasion.random.uniform(occasion.begins, occasion.ends), 1)
        return {"track": track, "speed": self.task.speed, "start": start}

    def _detour(self, occasion: Occasion) -> Iterator[Written]:
        customer = self.task.customer(occasion.mission.events)
        if customer.is_tracked:
            way = customer.walk
            at = round(way.begins + occasion.random.uniform(0, LATEST) * (way.ends - way.begins), 1)
            first, *rest = (way.position(at + (way.ends - at) * n / _CORNERS) for n in range(1, _CORNERS + 1))
            track = [point(corner) for corner in (occasion.beside(first, _ASIDE), *rest)]
            yield {"at": at, "type": "reroute", "task": self.task.id, "track": track}
