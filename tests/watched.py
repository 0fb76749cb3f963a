"""A rehearsal with the pictures and the alarms that a console would be shown."""

from contextlib import contextmanager

from roost.runs.live_console import Injector
from roost_coordinator.ground.console.live import LivePictures
from tests.stage import Stage, on_stage


class Watched(Stage):
    def __init__(self, stage):
        super().__init__(stage.simulation, stage.programs)
        self.inject = Injector(self.simulation, self.programs)
        self.watch_anew()

    def watch_anew(self):
        """As a new process would, with only the journal to go by."""
        self._control = self.programs.control({})
        self.pictures = LivePictures(self._control, "simulation")

    @property
    def control(self):
        return self._control

    @property
    def picture(self):
        return self.pictures.picture(None)

    @property
    def active(self):
        return "\n".join(f"{alert.text}. {alert.action}" for alert in self.picture.alerts if alert.active)

    def step(self):
        super().step()
        self.pictures.follow()


@contextmanager
def watched(data, folder=None):
    with on_stage(data, folder) as stage:
        yield Watched(stage)
