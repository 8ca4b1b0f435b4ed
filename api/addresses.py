"""The service's address as its callers see it, which behind a proxy is not the one that it listens on."""

import re
from urllib.parse import urlsplit

from fastapi import Request
from fastapi.responses import RedirectResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)+", re.ASCII)
_HOST = re.compile(r"[\w.:\[\]-]+", re.ASCII)


class PublicAddress:
    """Takes a proxy's prefix off each path, if the proxy left it on, and puts it on each Location."""

    def __init__(self, app: ASGIApp, public_url: str | None) -> None:
        self._app, self._public_url = app, public_url

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        own = str(request.base_url).rstrip("/")
        root = scope["public_root"] = self._public_url or _as_forwarded(request, own)
        prefix = urlsplit(root).path
        if prefix and scope["path"] == prefix:
            return await RedirectResponse(f"{prefix}/")(scope, receive, send)
        if prefix and scope["path"].startswith(f"{prefix}/"):
            scope["path"] = scope["path"].removeprefix(prefix)

        async def relocating(message: Message) -> None:
            if message["type"] == "http.response.start" and "location" in (headers := MutableHeaders(scope=message)):
                place = headers["location"]
                headers["location"] = prefix + place if place.startswith("/") else root + place.removeprefix(own)
            await send(message)

        return await self._app(scope, receive, relocating)


def _as_forwarded(request: Request, own: str) -> str:
    """These headers change only the links that their own sender is given, so anyone may send them."""
    host, prefix = (request.headers.get(f"x-forwarded-{name}", "").rstrip("/") for name in ("host", "prefix"))
    origin = f"{request.url.scheme}://{host}" if _HOST.fullmatch(host) else own
    return origin + prefix if _PREFIX.fullmatch(prefix) else origin


def root_of(request: Request) -> str:
    """With no slash at its end."""
    return str(request.scope["public_root"])


def same_page(request: Request, **query: int) -> str:
    """This request's public URL, with some of its query replaced."""
    url = request.url.include_query_params(**query)
    return f"{root_of(request)}{url.path}?{url.query}"
