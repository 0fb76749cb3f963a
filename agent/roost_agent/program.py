"""One aircraft's agent, as a program of its own."""

import logging
from contextlib import nullcontext
from pathlib import Path

from roost_agent.memory import FileStore
from roost_agent.port import open_autopilot
from roost_agent.port.passphrase import read_signing_key
from roost_agent.port.signing import Signing
from roost_agent.port.stamps import StampFile
from roost_agent.shell import Agent
from roost_protocol.clock import TICK, uptime
from roost_protocol.keys import read_agent_key
from roost_protocol.links.broadcast import open_peers
from roost_protocol.links.connect import open_agent
from roost_protocol.service import beats

log = logging.getLogger(__name__)

_LISTEN_INTERVAL = 0.025


async def serve(
    key_file: Path,
    link_url: str,
    autopilot_address: str,
    state: Path,
    signing_key_file: Path | None,
    peers_at: str | None,
) -> None:
    vehicle, key = read_agent_key(key_file)
    store = FileStore(state, vehicle)
    signing = Signing(read_signing_key(signing_key_file), StampFile(state)) if signing_key_file else None
    radio = open_peers(peers_at, vehicle, key) if peers_at is not None else nullcontext()
    with radio as peers, open_autopilot(autopilot_address, signing) as autopilot:
        async with open_agent(link_url, vehicle, key) as link:
            agent, next_tick, told = Agent(link, autopilot, store, autopilot.trouble, peers), uptime(), ""
            async for _ in beats(_LISTEN_INTERVAL):
                now = uptime()
                if now < next_tick - _LISTEN_INTERVAL / 2:
                    autopilot.gather()
                    agent.listen(now)
                    agent.stream(now)
                    continue
                next_tick = max(next_tick + TICK, now)
                agent.tick(now)
                if (condition := agent.core.condition(now)) != told:
                    told = condition
                    log.warning("%s: %s", vehicle, condition)
