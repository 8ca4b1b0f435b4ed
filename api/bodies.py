"""Request bodies: unpacked and counted as they arrive, and read as JSON off the event loop."""

import zlib
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from fastapi import HTTPException, Request
from pydantic import BaseModel
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.dependencies import SettingsDep
from api.json_reading import read_document
from api.turns import Turns

Model = TypeVar("Model", bound=BaseModel)

_PIECE_BYTES = 2**20
_GZIP = 16 + zlib.MAX_WBITS


class BodyLimit:
    def __init__(self, app: ASGIApp, most_bytes: int) -> None:
        self._app, self._most_bytes = app, most_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            declared = headers.get("content-length", "")
            _refuse_past(int(declared) if declared.isdecimal() else 0, self._most_bytes)
            receive = _counted(receive, self._most_bytes)
            encoding = headers.get("content-encoding", "identity").lower()
            if encoding == "gzip":
                receive = _counted(_Gunzip(receive), self._most_bytes)
            elif encoding != "identity":
                raise HTTPException(415, f'Content-Encoding "{encoding}" is not supported. Use gzip, or none.')
        await self._app(scope, receive, send)


def _refuse_past(size: int, most: int) -> None:
    if size > most:
        way_out = "Send less, or have the operator raise ROADHOLD_MAX_BODY_BYTES."
        raise HTTPException(413, f"The body is past the limit of {most:,} bytes, counted unpacked. {way_out}")


def _counted(receive: Receive, most: int) -> Receive:
    total = 0

    async def counting() -> Message:
        nonlocal total
        message = await receive()
        total += len(message.get("body", b""))
        _refuse_past(total, most)
        return message

    return counting


class _Gunzip:
    """Unpacks a piece at a time, so that a small body cannot become a huge one before it is counted."""

    def __init__(self, receive: Receive) -> None:
        self._receive, self._unpacker = receive, zlib.decompressobj(_GZIP)
        self._packed, self._more_to_come, self._piece_was_full = b"", True, False

    async def __call__(self) -> Message:
        if not self._packed and not self._piece_was_full:
            message = await self._receive()
            if message["type"] != "http.request":
                return message
            self._packed, self._more_to_come = message.get("body", b""), message.get("more_body", False)
        if self._unpacker.eof and self._packed:
            self._unpacker = zlib.decompressobj(_GZIP)  # A gzip file may be several, end to end.
        try:
            piece = b"" if self._unpacker.eof else self._unpacker.decompress(self._packed, _PIECE_BYTES)
        except zlib.error:
            raise HTTPException(400, "The body is not gzip, though its Content-Encoding says so.") from None
        if self._packed or piece:
            self._packed = self._unpacker.unused_data if self._unpacker.eof else self._unpacker.unconsumed_tail
        self._piece_was_full = len(piece) == _PIECE_BYTES and not self._unpacker.eof
        more = bool(self._more_to_come or self._packed or self._piece_was_full)
        if not more and not self._unpacker.eof:
            raise HTTPException(400, "The gzip body is cut short. Send it again.")
        return {"type": "http.request", "body": piece, "more_body": more}


def json_body(model: type[Model]) -> Callable[..., Coroutine[Any, Any, Model]]:
    """A dependency that gives the body as `model`. FastAPI's own would stall every other request on a large one."""

    async def read(request: Request, settings: SettingsDep) -> Model:
        body = bytearray()
        async for piece in request.stream():
            body += piece
        turns: Turns = request.app.state.turns
        return await turns.run("parsing", read_document, body, model, settings)

    return read
