"""Turns away a request without the token, before it is routed or its body is read."""

import hmac
from collections.abc import Collection
from hashlib import sha256

from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send


class TokenGuard:
    """Every path that is not listed as public wants the token, so a new route cannot forget to ask."""

    def __init__(self, app: ASGIApp, token: str, public: Collection[str], public_folder: str) -> None:
        self._app, self._public, self._public_folder = app, public, public_folder
        self._digest = sha256(token.encode()).digest()  # digests hide the token's length too

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_public = scope["path"] in self._public or scope["path"].startswith(self._public_folder)
        if is_public or self._admits(dict(scope["headers"]).get(b"authorization", b"")):
            await self._app(scope, receive, send)
            return
        reason = "expected `Authorization: Bearer TOKEN`, with the text of this coordinator's operator.token"
        refusal = JSONResponse({"detail": reason}, 401, {"WWW-Authenticate": "Bearer"})
        await refusal(scope, receive, send)

    def _admits(self, authorization: bytes) -> bool:
        scheme, _, offered = authorization.partition(b" ")
        if scheme.lower() != b"bearer" or not offered.strip():
            return False
        return hmac.compare_digest(sha256(offered.strip()).digest(), self._digest)
