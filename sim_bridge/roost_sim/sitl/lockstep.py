"""Takes every instance through the same span of time. A busy machine makes that slower, and changes nothing else."""

import asyncio
import select
from collections.abc import Sequence

from roost_sim.sitl.rig import Rig

PATIENCE = 30.0  # s of wall time for which an instance may leave its sensors unanswered

_GLANCE = 0.005  # s of wall time


class Lockstep:
    def __init__(self) -> None:
        self._unanswered: dict[Rig, tuple[int, float]] = {}  # its count of answers, and how long that has stood

    async def advance(self, rigs: Sequence[Rig], seconds: float) -> None:
        steps_left = {rig: round(seconds / rig.wiring.step) for rig in rigs}
        heard = rigs
        while True:
            for rig in heard:
                if not rig.wiring.is_waiting():
                    continue
                if steps_left[rig]:
                    steps_left[rig] -= 1
                    rig.step()
                else:
                    del steps_left[rig]
            if not steps_left:
                return
            if not (heard := _heard_from(list(steps_left))):
                heard = list(steps_left)
                self._note_silence(heard)
                await asyncio.sleep(0)

    def _note_silence(self, rigs: Sequence[Rig]) -> None:
        """Glances are counted, and not the wall clock, so that a run may be suspended."""
        for rig in rigs:
            rig.require_alive()
            answers, silence = self._unanswered.get(rig, (0, 0.0))
            silence = silence + _GLANCE if answers == rig.wiring.answers else 0.0
            self._unanswered[rig] = rig.wiring.answers, silence
            if silence > PATIENCE:
                what = "let its clock stand still" if answers else "did not answer its simulated sensors"
                raise rig.failure(f"{what} for {PATIENCE:g} s")


def _heard_from(rigs: Sequence[Rig]) -> list[Rig]:
    by_socket = {rig.wiring.fileno(): rig for rig in rigs}
    waiting = select.poll()
    for descriptor in by_socket:
        waiting.register(descriptor, select.POLLIN)
    return [by_socket[descriptor] for descriptor, _ in waiting.poll(_GLANCE * 1e3)]
