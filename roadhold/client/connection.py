"""HTTP to the service: the key, gzip, retries, paging, and problems turned into errors."""

import gzip
import time
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from roadhold.errors import RoadholdError
from services.answers import Page
from services.errors import Fault

Answer = TypeVar("Answer", bound=BaseModel)

_GZIP_FROM_BYTES = 64 * 1024
_RETRY_AFTER_SECONDS = (0.3, 1.0)
_PASSING_TROUBLE = (502, 503, 504)


class Unavailable(RoadholdError):
    """No answer, or one that says to try again."""


class Connection:
    def __init__(self, url: str, key: str | None, timeout: float) -> None:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError(f'"{url}" is not the URL of a service. Write it like http://127.0.0.1:8000.')
        if key and not (key.isascii() and key.isprintable()):
            raise ValueError("the API key holds characters that no key has. Copy it again.")
        self._name = f"{address.scheme}://{address.netloc.decode()}"
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._http = httpx.Client(base_url=address, headers=headers, timeout=httpx.Timeout(timeout, connect=10))

    def close(self) -> None:
        self._http.close()

    def send(
        self,
        method: str,
        path: str,
        body: BaseModel | Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        **request: Any,
    ) -> httpx.Response:
        """Only a request that cannot take effect twice is tried again."""
        headers = {"Idempotency-Key": idempotency_key} if idempotency_key else {}
        if body is not None:
            request["content"] = _encode(body, headers)
        for pause in _RETRY_AFTER_SECONDS if method == "GET" or idempotency_key else ():
            try:
                return self._send_once(method, path, headers=headers, **request)
            except Unavailable:
                time.sleep(pause)
        return self._send_once(method, path, headers=headers, **request)

    def ask(self, model: type[Answer], method: str, path: str, *args: Any, **request: Any) -> Answer:
        """Fields that a newer service adds are ignored."""
        response = self.send(method, path, *args, **request)
        try:
            return model.model_validate_json(response.content, extra="ignore")
        except ValidationError as error:
            raise RoadholdError(f"{self._name} did not answer as a Roadhold service does. Check the URL.") from error

    def items(self, model: type[Answer], path: str, **filters: str | int | None) -> Iterator[Answer]:
        """Only the query of a `next` link is used, so that the key is never sent to another address."""
        query = httpx.QueryParams({name: value for name, value in filters.items() if value is not None})
        while True:
            page = self.ask(Page[model], "GET", path, params=query)  # type: ignore[valid-type]
            yield from page.items
            if page.next is None or not page.items:
                return
            query = httpx.URL(page.next).params

    def _send_once(self, method: str, path: str, **request: Any) -> httpx.Response:
        try:
            response = self._http.request(method, path, **request)
        except httpx.RequestError as error:
            raise Unavailable(f"No answer from {self._name} ({error}). Is the service running there?") from error
        if response.is_success:
            return response
        raise self._refusal(response)

    def _refusal(self, response: httpx.Response) -> RoadholdError:
        status = response.status_code
        try:
            problem = response.json()
            detail = str(problem["detail"])
            faults = [Fault(fault["place"], fault["message"]) for fault in problem.get("errors") or ()]
        except (ValueError, KeyError, TypeError):
            detail, faults = f"{self._name} answered {status} {response.reason_phrase}.", []
        return (Unavailable if status in _PASSING_TROUBLE else RoadholdError)(detail, status, faults)


def _encode(body: BaseModel | Mapping[str, Any], headers: dict[str, str]) -> bytes:
    content = body.model_dump_json(exclude_defaults=True).encode() if isinstance(body, BaseModel) else to_json(body)
    headers["Content-Type"] = "application/json"
    if len(content) < _GZIP_FROM_BYTES:
        return content
    headers["Content-Encoding"] = "gzip"
    return gzip.compress(content, compresslevel=1)
