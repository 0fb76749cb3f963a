"""Hosts in network namespaces of their own: a radio that can fail, and a wire to the autopilots that does not."""

import json
import os
import secrets
import shutil
import subprocess
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Self

import pytest

GROUND, WORLD = "10.1.0.1", "10.2.0.254"

_PATH = os.environ.get("PATH", "") + ":/usr/sbin:/sbin"
_IP, _NFT = (shutil.which(tool, path=_PATH) or "" for tool in ("ip", "nft"))


class Network:
    """Both bridges are in the namespace of `sim`, and nothing is joined to the machine's own."""

    def __init__(self, fleet: Sequence[str]) -> None:
        tag = secrets.token_hex(4)
        self._radios = ["ground", *fleet]
        self._spaces = {name: f"roost-{tag}-{name}" for name in ["sim", *self._radios]}
        self.hosts = {name: (_IP, "netns", "exec", space) for name, space in self._spaces.items()}

    def __enter__(self) -> Self:
        if os.geteuid() != 0 or not (_IP and _NFT):
            pytest.skip("network namespaces need root, iproute2 and nftables")
        with ExitStack() as stack:
            for name, space in self._spaces.items():
                made = subprocess.run([_IP, "netns", "add", space], capture_output=True, text=True)
                if made.returncode:
                    pytest.skip(f"network namespaces are not allowed here: {made.stderr.strip()}")
                stack.callback(subprocess.run, [_IP, "netns", "delete", space], check=True)
                self._ip(name, "link set lo up")
            self._wire_up()
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def lose(self, percent: int) -> None:
        """Of the packets on the radio, each way."""
        rules = f"""
            flush ruleset
            table ip weather {{
                counter lost {{
                }}
                chain input {{
                    type filter hook input priority 0;
                    iifname "radio" numgen random mod 100 >= {100 - percent} counter name "lost" drop
                }}
            }}
        """
        for name in self._radios:
            subprocess.run([*self.hosts[name], _NFT, "-f", "-"], input=rules, text=True, check=True)

    def heal(self) -> None:
        for name in self._radios:
            subprocess.run([*self.hosts[name], _NFT, "flush", "ruleset"], check=True)

    def lost(self, name: str) -> int:
        """Packets, since the loss was last set."""
        listing = subprocess.check_output([*self.hosts[name], _NFT, "--json", "list", "counters"])
        return sum(each["counter"]["packets"] for each in json.loads(listing)["nftables"] if "counter" in each)

    def _wire_up(self) -> None:
        for bridge in ("radio", "wire"):
            self._ip("sim", f"link add {bridge} up type bridge")
        self._ip("sim", f"address add {WORLD}/24 dev wire")
        for n, name in enumerate(self._radios, 1):
            self._join(name, "radio", f"10.1.0.{n}")
            if name != "ground":
                self._join(name, "wire", f"10.2.0.{n}")

    def _join(self, name: str, bridge: str, address: str) -> None:
        self._ip("sim", f"link add {bridge}-{name} type veth peer name {bridge} netns {self._spaces[name]}")
        self._ip("sim", f"link set {bridge}-{name} master {bridge} up")
        self._ip(name, f"address add {address}/24 dev {bridge}")
        self._ip(name, f"link set {bridge} up")

    def _ip(self, name: str, command: str) -> None:
        subprocess.run([_IP, "-netns", self._spaces[name], *command.split()], check=True)
