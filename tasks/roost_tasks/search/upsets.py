"""What a campaign draws for a search."""

from collections.abc import Iterator

from roost.campaign.upsets.occasion import Occasion, TaskUpsets, Upset, Written, circle, point
from roost_protocol.flight.vectors import XY
from roost_tasks.search.spec import Search


class SearchUpsets(TaskUpsets[Search]):
    def own(self) -> tuple[Upset, ...]:
        return self._finds, self._look, self._doubt

    def another(self, occasion: Occasion) -> Written:
        return {"area": circle(self._corner(occasion)), "swath": self.task.swath}

    def _finds(self, occasion: Occasion) -> Iterator[Written]:
        """The first is amended just as the second is marked, so that a case file flies the same without that."""
        task, earlier = self.task.id, occasion.mission.until(occasion.begins).marks
        number = 1 + max((mark.number for _, mark in earlier), default=0)
        yield occasion.first("find", task=task, point=point(self._corner(occasion)), note="A glove")
        yield occasion.last("find", task=task, point=point(self._corner(occasion)))
        corrected = occasion.last("correct_find", task=task, find=number, point=point(self._corner(occasion)))
        yield occasion.random.choice([corrected, occasion.last("withdraw_find", task=task, find=number)])

    def _look(self, occasion: Occasion) -> Iterator[Written]:
        dwell = occasion.random.randint(5, 60)
        yield occasion.first("look", task=self.task.id, point=point(self._corner(occasion)), dwell=dwell)

    def _doubt(self, occasion: Occasion) -> Iterator[Written]:
        yield occasion.first("search_again", task=self.task.id, area=circle(self._corner(occasion)))

    def _corner(self, occasion: Occasion) -> XY:
        return occasion.random.choice(self.task.shape.corners)
