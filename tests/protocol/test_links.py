import asyncio
import socket
import subprocess
import sys
from contextlib import AsyncExitStack, asynccontextmanager

import pytest
import zmq

from roost_protocol.errors import InputError
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import ZERO
from roost_protocol.links import broker_client, wire, zeromq
from roost_protocol.links.connect import open_agent, open_ground
from roost_protocol.links.memory import MemoryHub
from roost_protocol.links.messages import Beacon, Order, Report
from roost_protocol.links.wire import AgentWire, new_key
from tests.brokers import Relay, any_broker, collect, converse, free_port, until

ANY_PORT = "tcp://127.0.0.1:0"
KEYS = {"a": new_key(), "b": new_key()}


@pytest.fixture
async def serve(tmp_path):
    """Gives the URL for a ground link of either kind."""
    async with AsyncExitStack() as stack:

        async def serve(kind):
            if kind == "zeromq":
                return ANY_PORT
            port = free_port()
            await stack.enter_async_context(any_broker(tmp_path, port))
            return f"mqtt://127.0.0.1:{port}"

        yield serve


@pytest.fixture(params=["zeromq", "mqtt"])
async def url(request, serve):
    return await serve(request.param)


@pytest.fixture(params=["memory", "zeromq", "mqtt"])
async def connect(request, serve):
    async with AsyncExitStack() as stack:

        async def connect(vehicles):
            if request.param == "memory":
                hub = MemoryHub()
                return hub.ground, {vehicle: hub.agent(vehicle) for vehicle in vehicles}
            keys = {vehicle: new_key() for vehicle in vehicles}
            ground = await stack.enter_async_context(open_ground(await serve(request.param), keys))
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


@pytest.mark.parametrize(("connect", "count"), [("memory", 1000), ("zeromq", 1000), ("mqtt", 50)], indirect=["connect"])
async def test_many_agents(connect, count):
    await converse(*await connect([f"v{k}" for k in range(count)]))


async def test_ids_are_only_text(connect):
    ids = ["a", "a/b", "a%2Fb", "+", "#", "$SYS", "é ü"]
    ground, agents = await connect(ids)
    await converse(ground, agents)
    for number, vehicle in enumerate(ids, 1):
        ground.send((vehicle, Beacon(number, 0.0)))
    assert [(await collect(agent, 1, lambda m: m.t))[0].t for agent in agents.values()] == [1, 2, 3, 4, 5, 6, 7]


@asynccontextmanager
async def relayed(ground, vehicle):
    front, _, port = ground.url.rpartition(":")
    async with Relay(int(port)) as relay, open_agent(f"{front}:{relay.port}", vehicle, KEYS[vehicle]) as agent:
        await converse(ground, {vehicle: agent})
        yield relay, agent


async def test_a_frozen_connection_and_a_silent_vehicle_hold_nobody_up(url):
    bulky = Beacon(1.0, 0.0, order=Order((1, 1), (0, 0), 0.0, Route(ZERO, 0.0, (Leg(ZERO, 1.0),) * 2000)))
    async with (
        open_ground(url, KEYS | {"silent": new_key()}) as ground,
        relayed(ground, "a") as (relay, frozen),
        open_agent(ground.url, "b", KEYS["b"]) as agent,
    ):
        relay.freeze()
        for _ in range(8):  # 15 MB, more than the sockets on the way can hold
            for _ in range(25):
                ground.send(("a", bulky))
                ground.send(("silent", bulky))
                frozen.send(Report(0.0))
            await converse(ground, {"b": agent})
        ground.send(("b", Beacon(2.0, 0.0)))
        assert await collect(agent, 1, lambda m: m.t) == [Beacon(2.0, 0.0)]


async def test_an_agent_leaves_a_frozen_connection(url, monkeypatch):
    monkeypatch.setattr(zeromq, "REDIAL_AFTER", 0.5)
    monkeypatch.setattr(broker_client, "KEEPALIVE", 1)
    async with open_ground(url, KEYS) as ground, relayed(ground, "a") as (relay, agent):
        relay.freeze()
        await until(lambda: (agent.receive(), agent.send(Report(1.0)), ("a", Report(1.0)) in ground.receive())[2])


async def test_what_waited_in_a_frozen_connection_is_not_delivered(url, monkeypatch):
    async with open_ground(url, KEYS) as ground, relayed(ground, "a") as (relay, agent):
        relay.freeze()
        agent.send(Report(1.0))
        ground.send(("a", Beacon(1.0, 0.0)))
        monkeypatch.setattr(wire, "LATE", 0.3)
        await asyncio.sleep(0.8)
        relay.thaw()
        heard = []

        def exchange():
            agent.send(Report(2.0))
            ground.send(("a", Beacon(2.0, 0.0)))
            heard.extend([report.clock for _, report in ground.receive()] + [-beacon.t for beacon in agent.receive()])
            return {2.0, -2.0} <= set(heard)

        await until(exchange)
        assert not {1.0, -1.0} & set(heard)
        assert ground.dropped["late"]


async def test_two_agents_with_one_key_are_noticed(url):
    async with (
        open_ground(url, KEYS) as ground,
        open_agent(ground.url, "a", KEYS["a"]) as first,
        open_agent(ground.url, "a", KEYS["a"]) as second,
    ):

        def exchange():
            for agent in (first, second):
                agent.receive()
                agent.send(Report(0.0))
            ground.receive()
            return ground.doubled()

        assert await until(exchange) == {"a"}


async def test_wrong_and_revoked_keys_are_dropped_and_counted(url):
    async with (
        open_ground(url, KEYS) as ground,
        open_agent(ground.url, "a", KEYS["a"]) as lost,
        open_agent(ground.url, "b", KEYS["a"]) as mistaken,
    ):
        await converse(ground, {"a": lost})
        ground.rekey({"b": KEYS["b"]})

        def exchange():
            lost.send(Report(0.0))
            mistaken.send(Report(0.0))
            assert ground.receive() == []
            return ground.dropped["unknown vehicle"] and ground.dropped["wrong key"]

        await until(exchange)


@pytest.mark.parametrize(("scheme", "loaded"), [("tcp", "zmq"), ("mqtt", "paho")])
def test_a_link_loads_only_its_own_library(scheme, loaded):
    script = f"""
import sys
import roost_agent.port
from roost_protocol.links.connect import open_agent
open_agent("{scheme}://127.0.0.1:1", "a", bytes(32))
print(*sys.modules.keys() & {{"zmq", "paho", "serial"}})
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [loaded]


async def test_either_end_may_start_first_or_restart(url):
    async with open_ground(url, KEYS) as ground:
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
        ("http://localhost:1883", "mqtt://HOST:PORT or mqtts://"),
        ("localhost:5555", "expected tcp://HOST:PORT"),
        ("tcp://localhost", "expected tcp://HOST:PORT"),
        ("tcp://:5555", "expected tcp://HOST:PORT"),
        ("tcp://localhost:99999", "up to 65535"),
        ("tcp://localhost:5555/path", "expected tcp://HOST:PORT"),
    ],
)
async def test_a_bad_url_is_named(url, cause):
    with pytest.raises(InputError, match=cause):
        await open_ground(url, KEYS).__aenter__()
    with pytest.raises(InputError, match=cause):
        await open_agent(url, "a", KEYS["a"]).__aenter__()


async def test_an_agent_needs_a_real_port():
    with pytest.raises(InputError, match="own host and port"):
        await open_agent(ANY_PORT, "a", KEYS["a"]).__aenter__()


async def test_too_few_open_files_for_the_fleet_are_refused_in_words(monkeypatch):
    limits = [(256, 1024)]
    monkeypatch.setattr(zeromq.resource, "getrlimit", lambda _: limits[-1])
    monkeypatch.setattr(zeromq.resource, "setrlimit", lambda _, new: limits.append(new))
    zeromq.make_room_for(800)
    assert limits[-1] == (1024, 1024)
    with pytest.raises(InputError, match="3,000 aircraft need 3,128 open files, and the system allows 1,024"):
        async with open_ground(ANY_PORT, {f"v{n}": new_key() for n in range(3000)}):
            pass
