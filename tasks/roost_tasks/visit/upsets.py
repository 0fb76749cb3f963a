"""What a campaign draws for a visit."""

from roost.campaign.upsets.occasion import Occasion, TaskUpsets, Written, point
from roost_tasks.visit.spec import Visit

_MOST_SITES = 3


class VisitUpsets(TaskUpsets[Visit]):
    def another(self, occasion: Occasion) -> Written:
        sites = occasion.random.sample(self.task.sites, min(_MOST_SITES, len(self.task.sites)))
        return {"sites": [point(site) for site in sites], "dwell": self.task.dwell}
