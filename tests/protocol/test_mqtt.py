import asyncio
import subprocess
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path

import aiomqtt
import pytest

from roost_protocol.errors import InputError
from roost_protocol.links import broker_client, mailbox
from roost_protocol.links.broker_url import read_broker
from roost_protocol.links.connect import open_agent, open_ground
from roost_protocol.links.messages import Report
from roost_protocol.links.wire import LARGEST_FRAME, new_key
from tests.brokers import Relay, any_broker, collect, converse, free_port, mosquitto, needs_mosquitto, until

KEYS = {"a": new_key(), "b": new_key()}
DEPLOYED = Path(__file__).parents[2] / "deploy" / "mosquitto"


@pytest.fixture
def port():
    return free_port()


@asynccontextmanager
async def both_ends(url):
    async with open_ground(url, KEYS) as ground, open_agent(ground.url, "a", KEYS["a"]) as agent:
        yield ground, agent


async def test_the_broker_may_start_last_and_restart(tmp_path, port, caplog):
    async with both_ends(f"mqtt://127.0.0.1:{port}") as (ground, agent):
        await until(lambda: "cannot reach the broker" in caplog.text)
        for _ in range(2):
            agent.send(Report(-1.0))
            async with any_broker(tmp_path, port):
                await converse(ground, {"a": agent})
                agent.send(Report(1.0))
                assert await collect(ground, 1, lambda m: m[1].clock) == [("a", Report(1.0))]


async def test_the_coordinator_leaves_a_frozen_connection(tmp_path, port, monkeypatch, caplog):
    async with (
        any_broker(tmp_path, port),
        Relay(port) as relay,
        open_agent(f"mqtt://127.0.0.1:{port}", "a", KEYS["a"]) as agent,
    ):
        monkeypatch.setattr(broker_client, "KEEPALIVE", 1)
        async with open_ground(f"mqtt://127.0.0.1:{relay.port}", KEYS) as ground:
            await converse(ground, {"a": agent})
            relay.freeze()
            await until(lambda: "lost the connection" in caplog.text)
            await converse(ground, {"a": agent})


async def test_recorded_retained_and_foreign_messages_do_no_harm(tmp_path, port):
    url = f"mqtt://127.0.0.1:{port}/sites/north"
    async with any_broker(tmp_path, port), aiomqtt.Client("127.0.0.1", port) as recorder:
        await recorder.subscribe("sites/north/a/report")
        async with both_ends(url) as (ground, agent):
            await converse(ground, {"a": agent})
            agent.send(Report(7.0, problem="old news"))
            await collect(ground, 1, lambda m: m[1].clock)
            async with asyncio.timeout(30):
                recorded = await anext(m.payload async for m in recorder.messages if b"old news" in m.payload)
            for payload in (recorded, b"hello", bytes(2 * LARGEST_FRAME)):
                await recorder.publish("sites/north/a/report", payload)
            await until(lambda: ground.receive() or ground.dropped.total() == 3)
            assert ground.dropped == {"replay": 1, "garbage": 1, "oversize": 1}
        await recorder.publish("sites/north/a/report", recorded, qos=1, retain=True)
        async with both_ends(url) as (ground, agent):
            await converse(ground, {"a": agent})
            assert "stale session" not in ground.dropped


async def test_sites_with_different_prefixes_share_a_broker(tmp_path, port):
    async with (
        any_broker(tmp_path, port),
        both_ends(f"mqtt://127.0.0.1:{port}/north") as (north, first),
        both_ends(f"mqtt://127.0.0.1:{port}/south") as (south, second),
    ):
        for ground, agent in ((north, first), (south, second), (north, first)):
            await converse(ground, {"a": agent})
        assert north.dropped == south.dropped == {}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The files of deploy/mosquitto, with certificates and passwords made as the manual says."""
    folder = tmp_path_factory.mktemp("site")

    def run(command):
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)

    issue = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    signed = "-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE"
    for authority in ("ca", "stranger"):
        run(f"{issue} -subj /CN={authority} -addext keyUsage=keyCertSign -keyout {authority}.key -out {authority}.crt")
    run(f"{issue} {signed} -subj /CN=broker -addext subjectAltName=IP:127.0.0.1 -keyout broker.key -out broker.crt")
    run(f"{issue} {signed} -subj /CN=client -keyout client.key -out client.crt")
    (folder / "passwords").touch(0o600)
    for user in ("coordinator", "a"):
        run(f"mosquitto_passwd -b passwords {user} secret/{user}")
    (folder / "acl").write_text((DEPLOYED / "acl").read_text())
    return folder


def deployed(site, port, *, client_certificates=False):
    text = (DEPLOYED / "roost.conf").read_text()
    text = text.replace("/etc/mosquitto/roost", str(site)).replace("listener 8883", f"listener {port} 127.0.0.1")
    if client_certificates:
        text = text.replace("#cafile", "cafile").replace("#require", "require")
    return mosquitto(site, port, text)


@needs_mosquitto
@pytest.mark.parametrize("client_certificates", [False, True])
async def test_the_deployed_broker_lets_each_user_speak_only_for_itself(site, port, monkeypatch, client_certificates):
    monkeypatch.setenv("ROOST_MQTT_CA", str(site / "ca.crt"))
    monkeypatch.setenv("ROOST_MQTT_USER", "a")
    monkeypatch.setenv("ROOST_MQTT_PASSWORD", "secret/a")
    place = f"127.0.0.1:{port}" + f"?cert={site}/client.crt&key={site}/client.key" * client_certificates
    async with (
        deployed(site, port, client_certificates=client_certificates),
        open_ground(f"mqtts://coordinator:secret%2Fcoordinator@{place}", KEYS) as ground,
        open_agent(f"mqtts://{place}", "b", new_key()) as under_another_name,
        open_agent(f"mqtts://{place}", "a", KEYS["a"]) as agent,
    ):
        for _ in range(10):
            under_another_name.send(Report(0.0))
            await converse(ground, {"a": agent})
        assert ground.dropped == {}
        assert ground.url == f"mqtts://127.0.0.1:{port}"


@needs_mosquitto
@pytest.mark.parametrize(
    ("url", "client_certificates", "words"),
    [
        ("mqtts://a:secret-typo@127.0.0.1:{port}?ca={site}/ca.crt", False, "refuses this user and password"),
        ("mqtts://127.0.0.1:{port}?ca={site}/ca.crt", False, "refuses this user and password"),
        ("mqtts://a:secret%2Fa@127.0.0.1:{port}?ca={site}/stranger.crt", False, "certificate is not trusted"),
        ("mqtts://a:secret%2Fa@localhost:{port}?ca={site}/ca.crt", False, "not trusted (Hostname mismatch"),
        ("mqtts://a:secret%2Fa@127.0.0.1:{port}?ca={site}/ca.crt", True, "a client certificate"),
        ("mqtt://a:secret%2Fa@127.0.0.1:{port}", False, "may want mqtts://"),
    ],
)
async def test_a_refusal_is_logged_once(site, port, caplog, monkeypatch, url, client_certificates, words):
    attempts = []
    monkeypatch.setattr(mailbox, "_FIRST_PAUSE", 0.005)
    monkeypatch.setattr(
        mailbox, "BrokerClient", lambda *given: attempts.append(1) or broker_client.BrokerClient(*given)
    )
    async with (
        deployed(site, port, client_certificates=client_certificates),
        open_agent(url.format(port=port, site=site), "a", KEYS["a"]),
    ):
        await until(lambda: len(attempts) > 3)
    assert [words in message for message in caplog.messages] == [True]
    assert "secret" not in caplog.text


def test_a_password_file_is_private_and_the_password_is_never_shown(tmp_path):
    path = tmp_path / "password"
    path.write_text("secret word\n")
    path.chmod(0o644)
    with pytest.raises(InputError, match="chmod 600"):
        read_broker(f"mqtt://a@localhost?password_file={path}")
    path.chmod(0o600)
    broker = read_broker(f"mqtt://a@localhost?password_file={path}")
    assert (broker.user, broker.password, broker.port, broker.prefix) == ("a", "secret word", 1883, "roost")
    assert "secret" not in repr(broker)


async def test_the_ground_links_url_still_logs_agents_in(port):
    async with open_ground(f"mqtt://a:secret@127.0.0.1:{port}/north", KEYS) as ground:
        assert ground.url == f"mqtt://127.0.0.1:{port}/north"
        assert read_broker(ground.url).password == "secret"


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("mqtt://a:secret@localhost:99999", "port from 1 to 65535"),
        ("mqtt://a:secret@localhost:0", "port from 1 to 65535"),
        ("mqtt://a:secret", "expected mqtt"),
        ("mqtt://a:12/secret@localhost", "percent-encoded"),
        ("mqtt://a:12#secret@localhost", "percent-encoded"),
        ("mqtt://a:secret@localhost/a/+", "topic prefix"),
        ("mqtt://a:secret@localhost/$SYS", "topic prefix"),
        ("mqtt://a@localhost?password=secret", "the options are"),
        ("mqtt://:secret@localhost", "needs a user"),
        ("mqtt://a:secret@localhost?ca=ca.crt", "need mqtts://"),
        ("mqtts://a:secret@localhost?ca=absent.crt", "absent.crt: cannot be read"),
        (f"mqtts://a:secret@localhost?ca={DEPLOYED}/acl", "acl: expected a CA certificate"),
        ("mqtts://a:secret@localhost?key=a.key", "needs its certificate"),
        ("tcp://a:secret@localhost:5555", "expected tcp://HOST:PORT"),
        ("mqqt://a:secret@localhost:1883", "mqtt://HOST:PORT"),
    ],
)
async def test_a_bad_url_is_named_without_its_password(url, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        await open_agent(url, "a", KEYS["a"]).__aenter__()
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (b"\x20\x02\x00\x03", "refuses the connection (Server unavailable)"),
        (b"\x20\x02\x00\x00\x90\x03\x00\x01\x80", "does not let this user read roost/a/beacon"),
        (b"\x30\xff\xff\xff\xff\xff", "hangs up"),
        (b"", "does not answer"),
    ],
)
async def test_a_broker_that_answers_badly_is_named(caplog, monkeypatch, answer, words):
    async def serve(reader, writer):
        writer.write(answer)
        with closing(writer), suppress(OSError):
            await reader.read()

    monkeypatch.setattr(broker_client, "KEEPALIVE", 1)
    async with (
        await asyncio.start_server(serve, "127.0.0.1", 0) as server,
        open_agent(f"mqtt://127.0.0.1:{server.sockets[0].getsockname()[1]}", "a", KEYS["a"]),
    ):
        await until(lambda: caplog.messages)
    assert words in caplog.messages[0]
