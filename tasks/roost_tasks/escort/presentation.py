"""An escort in words."""

from collections.abc import Iterator

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Input, Presentation, Tool, counted
from roost_mission.times import Clock, lasting, roughly
from roost_tasks.escort.judge import EscortFigures
from roost_tasks.escort.spec import Escort

_INPUTS = Input("speed", "Customer's speed (m/s)", 1.5), Input("start", "Sets off in (min)", 2, "minutes from now")


class EscortPresentation(Presentation[Escort]):
    doing = "Escorting"
    tools = (Tool("Escort path", "line", "track", _INPUTS, tone="subject"),)

    def asked(self) -> str:
        return "Escort a customer"

    def now(self, standing: Standing) -> str:
        if not standing.is_known:
            return "by live positions"
        if standing.share >= 1:
            return "the customer has arrived"
        if not standing.covers:
            return "waits for a position" if self.task.live else "starting up"
        [customer] = standing.covers
        if customer.silence:
            return f"no position for {roughly(customer.silence)}"
        progress = "by live positions" if self.task.live else f"{standing.share:.0%} of the way"
        return f"{'escorted' if customer.is_held else 'alone'}, {progress}"

    def result(self, figures: EscortFigures, clock: Clock) -> Iterator[str]:
        yield f"Unescorted for {lasting(figures.gap)}." if figures.gap else "No gap."
        yield f"{counted(figures.handovers, 'hand-over')}."
