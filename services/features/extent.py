"""Where a network lies."""

from services.documents import Network


def extent_of(network: Network) -> list[float] | None:
    """West, south, east and north of its links, or None if it has no coordinates."""
    positions = [position for shape in network.shapes() for position in shape or ()]
    if not positions:
        return None
    lons, lats = zip(*positions, strict=True)
    return [min(lons), min(lats), max(lons), max(lats)]
