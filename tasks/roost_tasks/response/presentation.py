"""A response in words, and the tools that make one and call it out."""

from collections.abc import Iterator

from roost_mission.judging.judge import Standing
from roost_mission.presentation import Input, Presentation, Tool, counted, listed
from roost_mission.times import Clock, lasting
from roost_tasks.response.judge import Answer, ResponseFigures
from roost_tasks.response.spec import Response

_MOST_NAMED = 3


class ResponsePresentation(Presentation[Response]):
    doing = "Answering"
    tools = (
        Tool(
            "Alarm sites",
            "points",
            "sites",
            (Input("within", "There within (s)", 90), Input("dwell", "Stay for (s)", 60)),
            noun="response",
            icon="flag",
        ),
        Tool("Call here", "point", "point", (), "call_out", "call-out", "warning", "warning"),
    )

    def asked(self) -> str:
        task = self.task
        dwell = f", and stay for {lasting(task.dwell)}" if task.dwell else ""
        return f"Be at any of {counted(len(task.sites), 'site')} within {lasting(task.within)}{dwell}"

    def now(self, standing: Standing) -> str:
        calls = [each for each in standing.covers if each.role == "call"]
        if calls:
            return listed([f"{'at' if each.is_held else 'called to'} {each.name}" for each in calls], _MOST_NAMED)
        slowest = f"; the slowest answer took {lasting(standing.worst)}" if standing.worst else ""
        return ("no call-out is open" if standing.is_served else "no aircraft could be there in time") + slowest

    def result(self, figures: ResponseFigures, clock: Clock) -> Iterator[str]:
        slowest = "" if figures.response is None else f", the slowest answered in {lasting(figures.response)}"
        yield f"{counted(len(figures.call_outs), 'call-out')}{slowest}."
        if missed := [each for each in figures.call_outs if not each.served]:
            yield f"Not met: {listed([_missed(each, clock) for each in missed], _MOST_NAMED)}."


def _missed(answer: Answer, clock: Clock) -> str:
    how = "nobody came" if answer.response is None else f"{lasting(answer.response)}, stayed {lasting(answer.stayed)}"
    return f"{answer.site} at {clock.at(answer.at)} ({how})"
