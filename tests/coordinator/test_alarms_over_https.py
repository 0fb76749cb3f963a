import asyncio
import json
import re
import ssl

import pytest
import trustme

from roost_coordinator.ground.operating import alarm_url
from roost_coordinator.ground.operating.alarm_url import AlarmUrl, calling
from roost_coordinator.ground.operating.alarms import AlarmRegister, Cause


@pytest.mark.parametrize("is_trusted", [True, False])
async def test_an_alarm_goes_over_https_only_to_a_server_that_the_system_trusts(monkeypatch, tmp_path, is_trusted):
    authority, context, bodies = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    authority.issue_cert("127.0.0.1").configure_cert(context)
    (authority if is_trusted else trustme.CA()).cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    monkeypatch.setattr(alarm_url, "PAUSES", ())

    async def answer(reader, writer):
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        bodies.append(json.loads(await reader.readexactly(int(re.search(r"Length: (\d+)", head)[1]))))
        writer.write(b"HTTP/1.1 204 No Content\r\n\r\n")
        writer.close()

    register, notices = AlarmRegister(lambda: None), []
    async with await asyncio.start_server(answer, "127.0.0.1", 0, ssl=context) as server, asyncio.timeout(20):
        url = AlarmUrl(f"https://127.0.0.1:{server.sockets[0].getsockname()[1]}/")
        async with calling(url, "Yard", register, notices.append):
            register.review([Cause("lost_link", "uav1", "uav1 is silent", "Wait.")], 5)
            while not (notices or register.open[0].delivered):  # noqa: ASYNC110
                await asyncio.sleep(0.01)
    assert [body["text"] for body in bodies] == ["uav1 is silent"] * is_trusted
    assert is_trusted or "certificate" in notices[0].text
