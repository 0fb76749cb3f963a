"""Runs a program where it can reach nothing but its run, and cannot outlive that.

Run as `confinement.py LIFELINE PORTS PROGRAM ARGUMENTS...`, with the standard library alone. The program gets Linux
namespaces of its own: a network with only loopback, and a tree of processes that ends when the socket LIFELINE closes.
Sockets bound to PORTS (such as `tcp:5760,udp:9002`) in that network are sent down the lifeline, or else a complaint.
"""

import ctypes
import fcntl
import os
import socket
import struct
import subprocess
import sys
import threading
from pathlib import Path

STARTED = b"started"

_USERS, _NETWORK, _MOUNTS, _PROCESSES = 0x10000000, 0x40000000, 0x20000, 0x20000000
_BIND_WITH_ALL_BELOW = 0x5000
_SET_INTERFACE_FLAGS, _UP = 0x8914, 1
_PX4_OWNS = ("px4_lock-", "px4-sock-")
_SHARED = ".shared"


def _call(name: str, *arguments: object) -> None:
    if getattr(ctypes.CDLL(None, use_errno=True), name)(*arguments):
        raise OSError(ctypes.get_errno(), f"{name}: {os.strerror(ctypes.get_errno())}")


def _enter_namespaces() -> None:
    user, group = os.geteuid(), os.getegid()
    _call("unshare", _USERS | _NETWORK | _MOUNTS | _PROCESSES)
    for name, text in (("setgroups", "deny"), ("uid_map", f"{user} {user} 1"), ("gid_map", f"{group} {group} 1")):
        Path("/proc/self", name).write_text(text)
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))


def _cover_tmp() -> None:
    """PX4 keeps a lock and a socket there, under fixed names. All else stays within reach, by links."""
    shared, cover = Path("/tmp"), Path("tmp")
    cover.mkdir(exist_ok=True)
    _call("mount", b"tmpfs", bytes(cover), b"tmpfs", 0, None)
    (cover / _SHARED).mkdir()
    _call("mount", bytes(shared), bytes(cover / _SHARED), None, _BIND_WITH_ALL_BELOW, None)
    for path in shared.iterdir():
        if not path.name.startswith((*_PX4_OWNS, _SHARED)):
            (cover / path.name).symlink_to(f"{_SHARED}/{path.name}")
    _call("mount", bytes(cover), bytes(shared), None, _BIND_WITH_ALL_BELOW, None)


def _bound(port: str) -> socket.socket:
    kind, number = port.split(":")
    if kind == "tcp":
        return socket.create_server(("127.0.0.1", int(number)))
    datagrams = socket.socket(type=socket.SOCK_DGRAM)
    datagrams.bind(("127.0.0.1", int(number)))
    return datagrams


def _end_with(lifeline: socket.socket) -> None:
    try:
        lifeline.recv(1)
    finally:
        os._exit(0)


def _status_of(process: int) -> int:
    while (ended := os.wait())[0] != process:
        pass
    status = os.waitstatus_to_exitcode(ended[1])
    return status if status >= 0 else 128 - status


def _run(lifeline: socket.socket, ports: list[str], command: list[str]) -> int:
    try:
        _enter_namespaces()
        _cover_tmp()
    except (OSError, AttributeError) as error:
        need = "it listens on every interface, so it runs only in Linux user and network namespaces of its own"
        lifeline.send(f"{need}, which this system does not allow ({error})".encode())
        return 1
    # The child is the first process of the new tree. When it ends, the kernel kills the rest.
    if first := os.fork():
        return _status_of(first)
    sockets = [_bound(port) for port in ports]
    try:
        program = subprocess.Popen(command)
    except OSError as error:
        lifeline.send(str(error.strerror).encode())
        return 1
    socket.send_fds(lifeline, [STARTED], [each.fileno() for each in sockets])
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
    return _status_of(program.pid)


if __name__ == "__main__":
    sys.exit(_run(socket.socket(fileno=int(sys.argv[1])), sys.argv[2].split(","), sys.argv[3:]))
