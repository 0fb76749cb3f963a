import asyncio
import socket
from contextlib import AsyncExitStack

import pytest
import zmq

from roost_protocol.errors import InputError
from roost_protocol.links import zeromq
from roost_protocol.links.connect import open_agent, open_ground
from roost_protocol.links.memory import MemoryHub
from roost_protocol.messages import Beacon, Report
from roost_protocol.wire import AgentWire, new_key

ANY_PORT = "tcp://127.0.0.1:0"
KEYS = {"a": new_key(), "b": new_key()}


async def until(condition):
    async with asyncio.timeout(10):
        while True:
            if result := condition():
                return result
            await asyncio.sleep(0.005)


async def converse(ground, agents):
    """Report and answer, as the cores do, until each agent has had a beacon."""
    waiting = dict(agents)

    def exchange():
        for vehicle, report in ground.receive():
            ground.send((vehicle, Beacon(0.0, report.clock)))
        for vehicle, agent in list(waiting.items()):
            if agent.receive():
                del waiting[vehicle]
            else:
                agent.send(Report(0.0))
        return not waiting

    await until(exchange)


async def collect(link, count, wanted):
    got = []
    await until(lambda: got.extend(filter(wanted, link.receive())) or len(got) >= count)
    return got


@pytest.fixture(params=["memory", "zeromq"])
async def connect(request):
    async with AsyncExitStack() as stack:

        async def connect(vehicles):
            if request.param == "memory":
                hub = MemoryHub()
                return hub.ground, {vehicle: hub.agent(vehicle) for vehicle in vehicles}
            keys = {vehicle: new_key() for vehicle in vehicles}
            ground = await stack.enter_async_context(open_ground(ANY_PORT, keys))
            return ground, {v: await stack.enter_async_context(open_agent(ground.url, v, keys[v])) for v in vehicles}

        yield connect


async def test_messages_reach_their_own_end_in_order(connect):
    ground, agents = await connect("ab")
    await converse(ground, agents)
    for k in (1.0, 2.0, 3.0):
        agents["b"].send(Report(k))
        ground.send(("a", Beacon(k, 0.0)))
        ground.send(("b", Beacon(-k, 0.0)))
    assert await collect(ground, 3, lambda m: m[1].clock) == [("b", Report(k)) for k in (1.0, 2.0, 3.0)]
    assert [beacon.t for beacon in await collect(agents["a"], 3, lambda m: m.t)] == [1.0, 2.0, 3.0]
    assert [beacon.t for beacon in await collect(agents["b"], 3, lambda m: m.t)] == [-1.0, -2.0, -3.0]


async def test_what_cannot_be_delivered_is_dropped(connect):
    ground, agents = await connect("a")
    ground.send(("stranger", Beacon(0.0, 0.0)))
    assert ground.receive() == agents["a"].receive() == []


async def test_an_agent_that_does_not_read_holds_nobody_up(connect):
    ground, agents = await connect("ab")
    await converse(ground, agents)
    for _ in range(2000):
        ground.send(("a", Beacon(1.0, 0.0)))
    ground.send(("b", Beacon(2.0, 0.0)))
    assert await collect(agents["b"], 1, lambda m: m.t) == [Beacon(2.0, 0.0)]
    assert 0 < len(await until(agents["a"].receive)) <= 64


async def test_a_thousand_agents(connect):
    await converse(*await connect([f"v{k}" for k in range(1000)]))


async def test_either_end_may_start_first_or_restart():
    async with open_ground(ANY_PORT, KEYS) as ground:
        url = ground.url
    async with open_agent(url, "a", KEYS["a"]) as agent:
        agent.send(Report(0.0))
        async with open_ground(url, KEYS) as ground:
            await converse(ground, {"a": agent})
        async with open_ground(url, KEYS) as ground:
            await until(lambda: (agent.receive(), agent.send(Report(0.0)), ground.receive())[2])
            async with open_agent(url, "a", KEYS["a"]) as restarted:
                await converse(ground, {"a": restarted})


async def test_an_agent_dials_again_when_its_connection_is_silent(monkeypatch):
    monkeypatch.setattr(zeromq, "REDIAL_AFTER", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as frozen:
        url = f"tcp://127.0.0.1:{frozen.getsockname()[1]}"
        async with open_agent(url, "a", KEYS["a"]) as agent:
            frozen.settimeout(5)
            with frozen.accept()[0]:
                frozen.close()
                async with open_ground(url, KEYS) as ground:
                    await converse(ground, {"a": agent})


async def test_frames_that_are_not_accepted_do_not_move_the_reply_route():
    async with open_ground(ANY_PORT, KEYS) as ground, open_agent(ground.url, "a", KEYS["a"]) as agent:
        await converse(ground, {"a": agent})
        with zmq.Context() as context, context.socket(zmq.DEALER) as other:
            other.linger = 0
            other.connect(ground.url)
            other.send(AgentWire("a", KEYS["a"]).seal(Report(0.0)))
            other.send(AgentWire("a", KEYS["b"]).seal(Report(0.0)))
            other.send(b"")
            other.send_multipart([b"two", b"parts"])
            await until(lambda: (ground.receive(), ground.dropped.total() == 3)[1])
            assert ground.dropped == {"wrong key": 1, "garbage": 2}
            ground.send(("a", Beacon(5.0, 0.0)))
            assert await collect(agent, 1, lambda m: m.t) == [Beacon(5.0, 0.0)]


async def test_host_names_work():
    async with open_ground("tcp://localhost:0", KEYS) as ground:
        assert ground.url.startswith("tcp://127.0.0.1:")
        async with open_agent(ground.url.replace("127.0.0.1", "localhost"), "a", KEYS["a"]) as agent:
            await converse(ground, {"a": agent})


async def test_a_port_in_use_is_named():
    async with open_ground(ANY_PORT, KEYS) as ground:
        with pytest.raises(InputError, match=f"{ground.url}: the port is in use"):
            await open_ground(ground.url, KEYS).__aenter__()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("mqtt://localhost:1883", "mqtt:// is not supported"),
        ("localhost:5555", "expected tcp://HOST:PORT"),
        ("tcp://localhost", "expected tcp://HOST:PORT"),
        ("tcp://:5555", "expected tcp://HOST:PORT"),
        ("tcp://localhost:99999", "up to 65535"),
        ("tcp://localhost:5555/path", "expected tcp://HOST:PORT"),
    ],
)
async def test_a_bad_url_is_named(url, cause):
    for opening in (open_ground(url, KEYS), open_agent(url, "a", KEYS["a"])):
        with pytest.raises(InputError, match=cause):
            await opening.__aenter__()


async def test_an_agent_needs_a_real_port():
    with pytest.raises(InputError, match="own host and port"):
        await open_agent(ANY_PORT, "a", KEYS["a"]).__aenter__()
