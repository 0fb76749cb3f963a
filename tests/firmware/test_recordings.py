"""The drivers are played what real firmware sent, and the built-in autopilots are held to it."""

import asyncio
from functools import cache

import pytest

from tests.firmware.flight import ready_flight
from tests.firmware.programme import Figures, flown, mission_for
from tests.firmware.recordings import RECORDINGS, Playback, firmware_of

EACH = pytest.mark.parametrize("recording", RECORDINGS, ids=lambda path: path.name.removesuffix(".tlog.gz"))
# By how much a built-in autopilot may do better than the firmware, which is about one report, and by how much worse.
KINDER = Figures(take_off=0.5, tracking=0.1, landing=0.5, coasting=0.5, blind_landing=3)
HARSHER = Figures(take_off=3, tracking=1, landing=4, coasting=4, blind_landing=10)


@cache
def built_in(firmware):
    async def fly():
        async with ready_flight(mission_for(firmware), None, 1000) as flight:
            return await flown(flight)

    return asyncio.run(fly())


def test_two_versions_of_each_firmware_are_recorded():
    assert sorted(map(firmware_of, RECORDINGS)) == ["ardupilot", "ardupilot", "px4", "px4"]


@EACH
async def test_a_driver_follows_a_recorded_flight(recording):
    playback, states = Playback(recording), []
    tick = playback.tick

    async def watched(want):
        await tick(want)
        states.append((playback.now, playback.state))

    playback.tick = watched
    await flown(playback)
    sighted = [state for now, state in states if 30 <= now <= 140]
    assert all(state.heard and state.fix and not state.taken_over for state in sighted)
    assert {state.wind for state in sighted} == {(0.0, 0.0)}
    assert max(state.height for state in sighted) == pytest.approx(12, abs=1)
    assert sighted[0].charge >= 0.98 > sighted[-1].charge > 0.8
    assert next(state for now, state in states if now == 114).findings == ()


@EACH
def test_a_built_in_autopilot_is_no_kinder_than_the_firmware(recording):
    real, model = asyncio.run(flown(Playback(recording))), built_in(firmware_of(recording))
    for name, ours, theirs, kinder, harsher in zip(Figures._fields, model, real, KINDER, HARSHER, strict=True):
        assert theirs - kinder <= ours <= theirs + harsher, f"{name}: {model} against {real}"
