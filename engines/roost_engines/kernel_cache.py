"""Machine code on disk: what came in the wheel, and what was compiled on this machine.

Numba's own cache cannot be shipped, since it wants the very same processor and a folder that it may write to. It also
misses a change to a callee or a constant in another file.
"""

import hashlib
import logging
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import compiler, config, serialize
from numba.core.caching import NullCache
from numba.core.runtime import rtsys
from numba.misc.appdirs import AppDirs

PACKAGE = Path(__file__).parent
SHIPPED = PACKAGE / "kernels"
ANY_PROCESSOR = ("generic", "")  # a name and features, as NUMBA_CPU_NAME=generic sets them

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """A file for each signature of one function. With no index to share, many processes may write at once."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        package, _, module = function.__module__.partition(".")
        if package != PACKAGE.name or function.__qualname__ != function.__name__:
            raise TypeError(f"{self._name} must be a top-level function in {PACKAGE.name}, or its code could go stale")
        self._engine = module.partition(".")[0]
        self._origin = _origin(self._engine)

    def load_overload(self, sig: object, target_context: Any) -> Any:
        platform, *processor = target_context.codegen().magic_tuple()
        paths = [SHIPPED / self._file_name(sig, platform, *ANY_PROCESSOR)]
        paths += [folder / self._file_name(sig, platform, *processor) for folder in _local_folders()]
        for path in paths:
            if code := self._read(path):
                rtsys.initialize(target_context)  # loading needs only this, and not the compiler's many imports
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))
        _announce(self._engine)
        return None

    def save_overload(self, sig: object, cres: Any) -> None:
        """Where no folder takes it, the next process compiles it again."""
        if cres.library.has_dynamic_globals:
            raise TypeError(f"{self._name} holds an address in this process, as of a large global array")
        code = serialize.dumps(cres._reduce())
        for folder in _local_folders():
            with suppress(OSError):
                _write(folder / self._file_name(sig, *cres.codegen.magic_tuple()), self._seal(code) + code)
                return

    def _file_name(self, signature: object, *target: str) -> str:
        variant = hashlib.sha256(repr((signature, target)).encode()).hexdigest()[:16]
        return f"{self._name}.{sys.implementation.cache_tag}.{variant}.kernel"

    def _read(self, path: Path) -> bytes | None:
        try:
            content = path.read_bytes()
        except OSError:
            return None
        seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        return code if seal == self._seal(code) else None

    def _seal(self, code: bytes) -> bytes:
        """It fits neither a damaged file nor one of another origin."""
        return hashlib.sha256(self._origin + code).digest()


@cache
def _origin(engine: str) -> bytes:
    """All that an engine's machine code is made from: the compiler, its own folder, and the modules that all share."""
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {getattr(sys, 'abiflags', '')}".encode())
    for path in [*sorted(PACKAGE.glob("[!.]*.py")), *sorted((PACKAGE / engine).rglob("[!.]*.py"))]:
        digest.update(path.read_bytes())
    return digest.digest()


def _local_folders() -> list[Path]:
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR) / PACKAGE.name]
    return [PACKAGE / "__pycache__", Path(AppDirs("numba", appauthor=False).user_cache_dir) / PACKAGE.name]


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(uuid.uuid4().hex)
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _announce(engine: str) -> None:
    logging.getLogger(__name__).warning("Compiling the %s engine for this machine, which takes a while.", engine)
