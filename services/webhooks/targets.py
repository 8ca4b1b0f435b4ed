"""Where a webhook may go."""

import httpx

from services.errors import InputError
from services.settings import Settings


def check_target(url: str, settings: Settings, place: str) -> None:
    """Read with the parser that will send it, so that the host which is checked is the host which is called."""
    try:
        target = httpx.URL(url)
        host = target.raw_host.decode()
    except (httpx.InvalidURL, ValueError) as error:
        raise InputError.at(place, f"is not a URL: {error}") from None
    if target.userinfo:
        raise InputError.at(place, "cannot hold a user name or password. Check the webhook's signature instead.")
    host = f"[{host}]" if ":" in host else host
    port = target.port or (443 if target.scheme == "https" else 80)
    if not 0 < port < 2**16:
        raise InputError.at(place, f"has the port {port}, which is not from 1 to 65535.")
    if host not in settings.webhook_hosts and f"{host}:{port}" not in settings.webhook_hosts:
        raise InputError.at(place, f'host "{host}" is not allowed. Have the operator add it to ROADHOLD_WEBHOOK_HOSTS.')
