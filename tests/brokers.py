"""MQTT brokers on loopback, a relay that can freeze, and the talk that tests of links share."""

import asyncio
import os
import shutil
import socket
import subprocess
from contextlib import asynccontextmanager, suppress

import pytest

from roost_protocol.links.messages import Beacon, Report

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
needs_mosquitto = pytest.mark.skipif(MOSQUITTO is None, reason="Mosquitto is not installed")


async def until(condition, pause=0.005):
    async with asyncio.timeout(30):
        while True:
            if result := condition():
                return result
            await asyncio.sleep(pause)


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

    for agent in agents.values():
        agent.receive()
    await until(exchange, pause=min(0.01 * len(agents), 0.25))  # or a slow broker falls ever further behind


async def collect(link, count, wanted):
    got = []
    await until(lambda: got.extend(filter(wanted, link.receive())) or len(got) >= count)
    return got


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@asynccontextmanager
async def mosquitto(folder, port, configuration=None):
    configuration = configuration or f"listener {port} 127.0.0.1\nallow_anonymous true\n"
    # Started by root, it would otherwise become a user who cannot read the test's files.
    (folder / "mosquitto.conf").write_text(f"user root\n{configuration}")
    command = [MOSQUITTO, "-c", folder / "mosquitto.conf"]
    broker = await asyncio.to_thread(subprocess.Popen, command)
    try:
        await until(lambda: broker.poll() is not None or _is_open(port))
        assert broker.poll() is None
        yield
    finally:
        broker.kill()
        broker.wait()


@asynccontextmanager
async def embedded(port):
    from amqtt.broker import Broker

    listeners = {"default": {"type": "tcp", "bind": f"127.0.0.1:{free_port()}"}}
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    broker = Broker({"listeners": listeners, "plugins": plugins})
    await broker.start()
    try:
        # Its shutdown waits on its clients, so they are cut off first, as in a crash.
        async with Relay(int(listeners["default"]["bind"].split(":")[1]), port):
            yield
    finally:
        await broker.shutdown()


def any_broker(folder, port):
    return (
        embedded(port)
        if MOSQUITTO is None or os.environ.get("ROOST_TEST_BROKER") == "amqtt"
        else mosquitto(folder, port)
    )


class Relay:
    """Passes TCP on to a port. A frozen connection stays open and carries nothing, until it is thawed."""

    def __init__(self, target, port=0):
        self._target, self.port = target, port
        self._gates, self._writers, self._tasks = [], [], []

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._join, "127.0.0.1", self.port)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._server.close()
        for writer in self._writers:
            writer.transport.abort()
        self.thaw()
        await asyncio.gather(*self._tasks)

    def freeze(self):
        for gate in self._gates:
            gate.clear()

    def thaw(self):
        for gate in self._gates:
            gate.set()

    async def _join(self, near_reader, near_writer):
        gate = asyncio.Event()
        gate.set()
        self._gates.append(gate)
        self._tasks.append(asyncio.current_task())
        self._writers.append(near_writer)
        with suppress(OSError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target)
            self._writers.append(far_writer)
            await asyncio.gather(self._carry(near_reader, far_writer, gate), self._carry(far_reader, near_writer, gate))
        near_writer.close()

    async def _carry(self, reader, writer, gate):
        with suppress(OSError):
            while data := await reader.read(65_536):
                await gate.wait()
                writer.write(data)
                await writer.drain()
        await gate.wait()
        writer.close()
