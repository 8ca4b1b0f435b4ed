"""The headers that keep the page to its own files."""

import re
from urllib.parse import urlsplit


def page_headers(basemap_url: str | None) -> dict[str, str]:
    # Leaflet blanks a tile that is no longer wanted with a data: image.
    images = " ".join(filter(None, ["'self'", "data:", _tile_source(basemap_url or "")]))
    own = (f"{kind}-src 'self'" for kind in ("script", "style", "font", "connect"))
    never = (f"{kind} 'none'" for kind in ("default-src", "base-uri", "form-action", "frame-ancestors"))
    return {
        "Content-Security-Policy": "; ".join([*never, *own, f"img-src {images}"]),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        # The files' names carry no version, so after an upgrade a browser must not mix old modules with new.
        "Cache-Control": "no-cache",
    }


def _tile_source(template: str) -> str | None:
    """The origin of a tile address such as https://{s}.tiles.example/{z}/{x}/{y}.png; None for a path of our own."""
    address = urlsplit(template)
    host = re.sub(r"^[^.]*\{s\}[^.]*", "*", address.netloc)
    if address.scheme in ("http", "https") and re.fullmatch(r"(\*\.)?[\w.-]+(:\d+)?", host, re.ASCII):
        return f"{address.scheme}://{host}"
    return None
