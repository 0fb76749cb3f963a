"""Turns away a request without a token that allows it, before it is routed or its body is read."""

from collections.abc import Collection
from functools import partial

from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from roost_coordinator.ground.api.replies import Holder
from roost_coordinator.ground.api.tokens import Tokens

EVENTS = "/api/events"

_HOLDER, _LOOK_UP = "roost.holder", "roost.look_up"


class TokenCheck:
    """A new route cannot forget to ask: all but the public paths want a token, and only GET is for watchers."""

    def __init__(self, app: ASGIApp, tokens: Tokens, public: Collection[str], public_folder: str) -> None:
        self._app, self._tokens, self._public, self._public_folder = app, tokens, public, public_folder

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        look_up, answer = partial(self._holder, dict(scope["headers"]).get(b"authorization", b"")), self._app
        if scope["path"] not in self._public and not scope["path"].startswith(self._public_folder):
            if (holder := look_up()) is None:
                reason = "expected `Authorization: Bearer TOKEN`, with the text of one of this coordinator's tokens"
                answer = JSONResponse({"detail": reason}, 401, {"WWW-Authenticate": "Bearer"})
            elif not _may_ask(holder, scope):
                answer = JSONResponse({"detail": rights_of(holder)}, 403)
            scope = {**scope, _HOLDER: holder, _LOOK_UP: look_up}
        await answer(scope, receive, send)

    def _holder(self, authorization: bytes) -> Holder | None:
        scheme, _, offered = authorization.partition(b" ")
        return self._tokens(offered.strip()) if scheme.lower() == b"bearer" and offered.strip() else None


def _may_ask(holder: Holder, scope: Scope) -> bool:
    if scope["method"] == "GET":
        return holder.may_watch
    return holder.may_command or (scope["path"] == EVENTS and (holder.may_clear or not holder.may_watch))


def rights_of(holder: Holder) -> str:
    """Of one that may not command."""
    right = "send `ready` and `not_ready`" if holder.may_clear else "watch" if holder.may_watch else "send `call_out`"
    return f"the token of {holder.name} may only {right}"


def holder_of(scope: Scope) -> Holder:
    holder: Holder = scope[_HOLDER]
    return holder


def is_revoked(scope: Scope) -> bool:
    """Since the request was let in."""
    return scope[_LOOK_UP]() is None
