"""A reply as it goes out: not to be stored, nor used by a page from another origin."""

from fastapi import Response
from msgspec import Struct, json

from roost_protocol.links.codec import plain_number

FRESH = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def as_json(reply: Struct) -> Response:
    return Response(json.encode(reply, enc_hook=plain_number), headers=FRESH, media_type="application/json")
