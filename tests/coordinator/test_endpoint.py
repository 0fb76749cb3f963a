import asyncio
import json

import pytest
import trustme

from roost_coordinator.ground.api import tokens
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.server import serve_api
from roost_protocol.errors import InputError
from tests.coordinator.test_api import ask
from tests.coordinator.test_tokens import bearer, keys, roost
from tests.missions import yard
from tests.operations import FakeOperations
from tests.watched import watched

__all__ = ["keys"]


async def test_the_api_speaks_tls_and_a_command_trusts_only_a_known_certificate(keys, tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    async with serve_api(FakeOperations(), tokens.TokenFolder(keys), Endpoint("0", tmp_path / "server.pem")) as url:
        assert url.startswith("https://127.0.0.1:")
        refused = await asyncio.to_thread(roost, "status", "--keys", keys, "--url", url)
        assert (refused.exit_code != 0, "certificate" in refused.stderr) == (True, True)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert (await asyncio.to_thread(roost, "status", "--keys", keys, "--url", url)).exit_code == 0


def test_plain_http_beyond_loopback_is_refused_before_anything_is_bound():
    with pytest.raises(InputError, match="--plain-http"):
        Endpoint("192.0.2.1:8080").listening()


def test_a_file_that_is_no_certificate_is_named(tmp_path):
    (tmp_path / "cert.pem").write_text("no")
    with pytest.raises(InputError, match="in PEM"):
        Endpoint("0", tmp_path / "cert.pem").tls()


@pytest.mark.parametrize(
    ("video", "is_shown"),
    [
        ("http://127.0.0.1/a", True),
        ("rtsp://ann:hunter2@127.0.0.1/a", False),
        ("http://127.0.0.1/a?hunter2", False),
        ("rtsp://127.0.0.1/Zq81hunter2Xk3Lp", False),
    ],
)
async def test_a_watcher_is_shown_no_address_that_could_hold_a_secret(keys, video, is_shown):
    with watched(yard(posts=1, count=1, fleet={"video": video})) as stage:
        stage.run(1)
        async with serve_api(stage.control, tokens.TokenFolder(keys), Endpoint("0"), pictures=stage.pictures) as url:
            layouts = [(await ask(url, "/api/layout", None, bearer(keys, name)))[1] for name in ("operator", "client")]
    assert [json.loads(each)["vehicles"][0]["video"] for each in layouts] == [video, video if is_shown else None]
