"""The outermost layer: each request is logged, counted and timed, and whatever it raises becomes a problem."""

import logging
import time

from fastapi import Request
from prometheus_client import CollectorRegistry, Counter, Histogram
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.problems import problem_for

log = logging.getLogger(__name__)

_METHODS = ("GET", "HEAD", "POST", "PATCH", "DELETE", "OPTIONS")


class Observing:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ["method", "route"]
        self._count = Counter("roadhold_http_requests", "Requests answered.", [*labels, "status"], registry=registry)
        self._time = Histogram("roadhold_http_request_seconds", "Time to the answer.", labels, registry=registry)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, answered = time.perf_counter(), False

        async def observed(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                MutableHeaders(scope=message).setdefault("X-Content-Type-Options", "nosniff")
                self._record(scope, message["status"], time.perf_counter() - started)
            await send(message)

        try:
            return await self._app(scope, receive, observed)
        except Exception as error:
            if answered:
                raise
            return await problem_for(Request(scope), error)(scope, receive, observed)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._count.labels(method, route, status).inc()
        self._time.labels(method, route).observe(seconds)
        # The query string is left out, since it may hold a key.
        about = {"method": method, "path": scope["path"], "status": status, "seconds": round(seconds, 4)}
        about["job_id"] = scope.get("path_params", {}).get("job_id")
        log.log(logging.DEBUG if method == "GET" and status < 400 else logging.INFO, "request", extra=about)
