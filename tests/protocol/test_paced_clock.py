import asyncio

from roost_protocol.clock import TICK, PacedClock


async def test_no_tick_is_lost_while_a_program_awaits_something_else():
    clock, heard = PacedClock(1000), []
    running = asyncio.create_task(clock.run())
    async for now in clock.ticks():
        heard.append(now)
        await asyncio.sleep(0.01)
        if len(heard) == 3:
            clock.stop()
    await running
    assert heard == [0, TICK, 2 * TICK]
