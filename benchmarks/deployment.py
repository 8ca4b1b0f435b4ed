"""What the benchmarks of the service run on."""

import sys

from tests.support.servers import MissingBinaries, Postgres, Redis


def throwaway_servers() -> tuple[Postgres, Redis]:
    """Not yet started. Without their programs, the benchmark is skipped."""
    try:
        return Postgres(), Redis()
    except MissingBinaries as missing:
        print(f"Skipped: {missing}.")
        sys.exit(0)


def street_grid(side: int) -> dict[str, object]:
    """Two-way streets, a thousandth of a degree apart."""
    nodes = [{"id": f"{x}.{y}", "lon": x / 1000, "lat": y / 1000} for x in range(side) for y in range(side)]
    steps = [(a, b, b + 1) for a in range(side) for b in range(side - 1)]
    avenues = [(f"Avenue {a}", f"{a}.{b}", f"{a}.{c}") for a, b, c in steps]
    streets = [(f"Street {a}", f"{b}.{a}", f"{c}.{a}") for a, b, c in steps]
    links = [
        {"id": f"{start}>{end}", "name": name, "from_node": start, "to_node": end, "length": 0.07, "lanes": 1}
        for name, *ends in avenues + streets
        for start, end in (ends, ends[::-1])
    ]
    trips = [{"origin": "0.0", "destination": "1.1", "volume": 1}]
    return {"network": {"nodes": nodes, "links": links}, "demand": {"trips": trips}}
