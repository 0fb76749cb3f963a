"""The console's files. They show nothing of the fleet, so they want no token."""

import asyncio
from functools import cache
from pathlib import Path

from fastapi import FastAPI, HTTPException, Response
from fastapi.responses import HTMLResponse

from roost_coordinator.ground import console

PUBLIC_FOLDER = "/static/"

_FILES = Path(console.__file__).parent / "static"
_MEDIA_TYPES = {  # the system's own table may be wrong, and a browser runs no module of the wrong type
    ".html": "text/html",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".json": "application/json",
    ".woff2": "font/woff2",
}


def add_pages(app: FastAPI, tile_host: str) -> None:
    images = f"img-src 'self' blob: data: {tile_host}".strip()
    headers = {
        "Content-Security-Policy": (
            f"default-src 'self'; {images}; object-src 'none'; base-uri 'none'; form-action 'none'; "
            "frame-ancestors 'none'"
        ),
        "Cache-Control": "no-cache",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Referrer-Policy": "strict-origin",
        "X-Content-Type-Options": "nosniff",
    }

    @app.get("/", operation_id="console", response_class=HTMLResponse, openapi_extra={"security": [{}]})
    async def page() -> Response:
        """The console. It takes the token from `#token=` in its address, or asks for it."""
        return await file("index.html")

    @app.get("/crew", operation_id="crew_page", response_class=HTMLResponse, openapi_extra={"security": [{}]})
    async def crew_page() -> Response:
        """The crew's view, for a phone. It takes the token likewise."""
        return await file("crew.html")

    @app.get(PUBLIC_FOLDER + "{name:path}", include_in_schema=False)
    async def file(name: str) -> Response:
        if (content := await asyncio.to_thread(_read, name)) is None:
            raise HTTPException(404, "the console has no such file")
        return Response(content, headers=headers, media_type=_MEDIA_TYPES.get(Path(name).suffix, "text/plain"))


def _read(name: str) -> bytes | None:
    """The name is only looked up, so it cannot lead out of the folder."""
    path = _listing().get(name)
    return path.read_bytes() if path else None


@cache
def _listing() -> dict[str, Path]:
    return {path.relative_to(_FILES).as_posix(): path for path in _FILES.rglob("*") if path.is_file()}
