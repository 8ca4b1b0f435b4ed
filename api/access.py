"""Who may ask what. Checked before a request's body is read, and for every route without its having to ask."""

import base64
import ipaddress
from urllib.parse import urlsplit

from fastapi import Request, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from api.problems import problem
from api.turns import Turns
from services.keys import any_key_created, find_key
from services.settings import Settings
from services.store import Database
from services.store.tables import KeyRow

# Esri's clients put their own value in `token`, which is still taken from those who use it.
KEY_PARAMETERS = ("api_key", "token")

_PROBES = ("/healthz", "/readyz")
# Reading anything else gives only the web page's own files and the API's description, where a key can be entered.
_HOLDING_DATA = ("/v1", "/ogc", "/metrics")
_READING = ("GET", "HEAD", "OPTIONS")


class Access:
    def __init__(self, app: ASGIApp, settings: Settings, database: Database, turns: Turns) -> None:
        self._app, self._settings, self._database, self._turns = app, settings, database, turns
        self._public = urlsplit((settings.public_url or "").lower())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http" and scope["path"] not in _PROBES:
            refusal = await self._turns.run("access", self._refusal, Request(scope))
        await (refusal or self._app)(scope, receive, send)

    def _refusal(self, request: Request) -> Response | None:
        path = request.scope["path"]
        if "\x00" in path or b"%00" in request.scope["query_string"]:
            return problem(400, "The URL holds a NUL character, which no id or name can.")
        scheme, offered = _credentials(request, path)
        with self._database.transaction() as session:
            key = next(filter(None, (find_key(session, one) for one in offered)), None)
            keys_exist = key is not None or any_key_created(session)
        request.scope["key"] = key
        if not keys_exist:
            if _is_loopback(self._settings.host) and _is_loopback((request.scope.get("server") or ("",))[0]):
                return self._foreign_host(request) or self._foreign_origin(request)
            way_out = "Run `roadhold keys create NAME` on the server (under Compose: `docker compose exec api ...`)."
            return _unauthorized(
                path, f"This service can be reached from other machines, and has no key yet. {way_out}"
            )
        if request.method in _READING and not path.startswith(_HOLDING_DATA):
            return None
        if key is None:
            cause = "This key is not known, or has been revoked." if offered else "This service needs a key."
            way_out = "Send one as `Authorization: Bearer KEY`. An operator makes one with `roadhold keys create NAME`."
            return _unauthorized(path, f"{cause} {way_out}")
        if scheme == "query" and not key.read_only:
            return problem(403, "A URL can carry only a read-only key: `roadhold keys create NAME --read-only`.")
        if key.read_only and request.method not in _READING:
            return problem(403, "This key is read-only. Use a read-write key to change anything.")
        # A browser repeats Basic credentials for whichever site's page makes the request.
        return self._foreign_origin(request) if scheme == "basic" else None

    def _foreign_host(self, request: Request) -> Response | None:
        """Another site's page can point its own name at 127.0.0.1, but cannot change the Host that is then sent."""
        try:
            host = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
        except ValueError:
            host = ""
        if _is_loopback(host) or host in (*self._settings.allowed_hosts, self._public.hostname):
            return None
        way_out = "Use localhost, create a key, or add the name to ROADHOLD_ALLOWED_HOSTS."
        return problem(403, f'With no key, this service does not answer to the Host "{host}". {way_out}')

    def _foreign_origin(self, request: Request) -> Response | None:
        origin, host = request.headers.get("origin", "").lower(), request.headers.get("host", "").lower()
        public = f"{self._public.scheme}://{self._public.netloc}"
        if origin in ("", f"http://{host}", f"https://{host}", public, *self._settings.allowed_origins):
            return None
        way_out = "The operator can add it to ROADHOLD_ALLOWED_ORIGINS."
        return problem(403, f'Pages from the Origin "{origin}" may not use this service. {way_out}')


def key_of(request: Request) -> KeyRow | None:
    """None on a service that has no keys."""
    return request.scope.get("key")


def _credentials(request: Request, path: str) -> tuple[str, list[str]]:
    """How a key was sent, and what may be it. Basic clients put it in either the password or the user name."""
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return "bearer", [value.strip()]
    if scheme.lower() == "basic":
        try:
            user, _, password = base64.b64decode(value).decode().partition(":")
        except ValueError:
            return "basic", [""]
        return "basic", [password, user]
    given = request.query_params if _is_ogc(path) else {}
    return "query", [given[name] for name in KEY_PARAMETERS if name in given]


def _is_ogc(path: str) -> bool:
    return f"{path}/".startswith("/ogc/")


def _unauthorized(path: str, detail: str) -> Response:
    # GIS clients wait to be asked for Basic. Elsewhere that would put the browser's own dialog over the web page.
    scheme = "Basic" if _is_ogc(path) else "Bearer"
    return problem(401, detail, headers={"WWW-Authenticate": f'{scheme} realm="Roadhold"'})


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
