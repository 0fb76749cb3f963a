"""What a campaign draws for a perimeter."""

from collections.abc import Iterator

from roost.campaign.upsets.occasion import Occasion, TaskUpsets, Upset, Written, point
from roost_mission.walks import walk
from roost_protocol.flight.vectors import XY
from roost_tasks.perimeter.spec import RUNNING, Perimeter

_FROM_A_POST = 50.0  # m
_SIGHTINGS = 6  # a second apart


class PerimeterUpsets(TaskUpsets[Perimeter]):
    def own(self) -> tuple[Upset, ...]:
        return self._intruder, self._glimpse

    def another(self, occasion: Occasion) -> Written:
        return {"posts": [point(self._near_a_post(occasion))]}

    def _intruder(self, occasion: Occasion) -> Iterator[Written]:
        track = [point(self._near_a_post(occasion)) for _ in range(2)]
        speed, live = round(occasion.random.uniform(1.5, RUNNING), 1), occasion.random.random() < 0.5
        yield occasion.first("intruder", task=self.task.id, track=track, speed=speed, live=live)

    def _glimpse(self, occasion: Occasion) -> Iterator[Written]:
        """A sensor tracks someone, and soon loses them."""
        way = walk((self._near_a_post(occasion), self._near_a_post(occasion)), 1.5, 0.0)
        for second in range(_SIGHTINGS):
            seen = occasion.first("position", task=self.task.id, subject="glimpse", point=point(way.position(second)))
            yield seen | {"at": round(occasion.begins + second, 1)}

    def _near_a_post(self, occasion: Occasion) -> XY:
        return occasion.beside(occasion.random.choice(self.task.posts), _FROM_A_POST)
