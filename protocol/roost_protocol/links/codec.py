"""Typed structs to and from MessagePack, with a limit on every length that is read."""

import math
import re
import zlib
from collections.abc import Callable, Container, Hashable
from functools import cache
from operator import methodcaller
from typing import Any, TypeVar, cast

import msgpack
import msgspec

T = TypeVar("T")

_LONGEST_TEXT = 4096
_LONGEST_LIST = 16_384
_MOST_FIELDS = 128
_WITHIN_ALL_LIMITS = 2 * _MOST_FIELDS  # bytes; too few to break any of them
_DEFLATED = b"\xc1"  # the one byte that MessagePack never uses
_RAW = -zlib.MAX_WBITS  # no header or checksum, since a frame has its tag
_WORTH_DEFLATING = 256
_MAYBE_NON_FINITE = re.compile(rb"[\xca\xcb][\x7f\xff]")  # how every NaN and infinity begins, in 32 or 64 bits

plain_number = methodcaller("item")  # planners' NumPy scalars stand for floats and ints
_ENCODER = msgspec.msgpack.Encoder(enc_hook=plain_number)


class MalformedError(ValueError):
    """The bytes are not what they should be."""


def pack(message: msgspec.Struct) -> bytes:
    return _ENCODER.encode(message)


def pack_tightly(message: msgspec.Struct, coarse: Container[str]) -> bytes:
    """Without the fields that equal their defaults, and with 32-bit floats in those named `coarse`."""
    fine, single = msgpack.Packer(), msgpack.Packer(use_single_float=True)
    plain = msgspec.to_builtins(message, builtin_types=(bytes,), enc_hook=plain_number)
    try:
        entries = [
            fine.pack(key) + (single if name in coarse else fine).pack(plain[key])
            for name, key, default in _fields(type(message))
            if key in plain and plain[key] != default
        ]
    except OverflowError:
        return pack(message)
    return b"".join([fine.pack_map_header(len(entries)), *entries])


@cache
def _fields(kind: type[msgspec.Struct]) -> list[tuple[str, str, object]]:
    return [(field.name, field.encode_name, field.default) for field in msgspec.structs.fields(kind)]


def deflated(packed: bytes) -> bytes:
    """Or as it is, where that would gain little."""
    if len(packed) < _WORTH_DEFLATING:
        return packed
    return min(packed, _DEFLATED + zlib.compress(packed, wbits=_RAW), key=len)


def inflated(data: bytes, longest: int) -> bytes:
    if not data.startswith(_DEFLATED):
        return data
    inflater = zlib.decompressobj(_RAW)
    try:
        packed = inflater.decompress(data[1:], longest)
    except zlib.error as error:
        raise MalformedError(str(error)) from error
    if not inflater.eof:
        raise MalformedError(f"it is cut short, or inflates to over {longest} bytes")
    return packed


def unpack_flat(data: bytes, kind: type[T]) -> T:
    """With no limits: for few bytes, or a struct with no list or map. What is unknown is skipped unbuilt."""
    try:
        message: T = _decoder(cast(Hashable, kind))(data)
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise MalformedError(str(error)) from error
    return message


@cache
def _decoder(kind: Any) -> Callable[[bytes], Any]:
    return msgspec.msgpack.Decoder(kind).decode


def unpack(data: bytes, kind: type[T]) -> T:
    """Unknown fields are ignored."""
    is_finite = not _MAYBE_NON_FINITE.search(data)
    if is_finite and len(data) <= _WITHIN_ALL_LIMITS:
        return unpack_flat(data, kind)
    try:
        plain = msgpack.unpackb(
            data,
            max_str_len=_LONGEST_TEXT,
            max_bin_len=len(data),
            max_array_len=_LONGEST_LIST,
            max_map_len=_MOST_FIELDS,
            max_ext_len=0,
        )
        message = msgspec.convert(plain, kind, builtin_types=(bytes,))
    except (ValueError, msgpack.UnpackException, msgspec.ValidationError) as error:
        raise MalformedError(str(error)) from error
    if not is_finite:
        _refuse_non_finite(plain)
    return message


def _refuse_non_finite(plain: object) -> None:
    """Every comparison with NaN is false, so one would pass every safety check."""
    unseen = [plain]
    while unseen:
        value = unseen.pop()
        if type(value) is float:
            if not math.isfinite(value):
                raise MalformedError(f"{value} is not a finite number")
        elif type(value) is list:
            unseen += value
        elif type(value) is dict:
            unseen += value.values()
