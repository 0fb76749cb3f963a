"""A transect in the console and the report, and the tool that draws a new one."""

from collections.abc import Iterator

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Input, Presentation, Tool
from roost_mission.times import Clock
from roost_mission.walks import walk
from roost_transect.judge import TransectFigures
from roost_transect.spec import Transect


class TransectPresentation(Presentation[Transect]):
    doing = "Surveying"
    tools = (Tool("Transect", "line", "line", (Input("altitude", "Altitude (m)", 40),)),)

    def asked(self) -> str:
        return f"Survey a line of {walk(self.task.line, speed=1.0, start=0.0).ends:,.0f} m"

    def now(self, standing: Standing) -> str:
        return f"{standing.share:.0%} of the line flown"

    def result(self, figures: TransectFigures, clock: Clock) -> Iterator[str]:
        yield f"{figures.flown:.0%} of the line flown."
