"""The examples in /docs. Tried in the order shown, each one works."""

from typing import Any

_TOWNS = {"ash": (-94.0, 41.6), "birch": (-93.6, 41.6), "cedar": (-93.8, 41.9)}
_ROADS = [("main", "ash", "birch", 20, 2), ("north-1", "ash", "cedar", 22, 1), ("north-2", "cedar", "birch", 22, 1)]

_NETWORK = {
    "name": "three-towns",
    "nodes": [{"id": town, "name": town.title(), "lon": lon, "lat": lat} for town, (lon, lat) in _TOWNS.items()],
    "links": [dict(zip(("id", "from_node", "to_node", "length", "lanes"), road, strict=True)) for road in _ROADS],
}
_DEMAND = {"name": "am-peak", "trips": [{"origin": "ash", "destination": "birch", "volume": 4500}]}
_BY_NAME = {"network": "three-towns", "demand": "am-peak"}
_ASSESS = {"kind": "assess", **_BY_NAME, "parameters": {"disruption_limit": 1.5, "time_limit": 5}}

# By the name of the body's model, then by what the example shows.
EXAMPLES: dict[str, dict[str, dict[str, Any]]] = {
    "Network": {"A main road and a detour": _NETWORK},
    "Demand": {"One pair": _DEMAND},
    "Scenario": {"A lane lost to roadworks": {"name": "roadworks", "lanes_lost": {"main": 1}}},
    "Job": {
        "The worst case, with the documents inline": _ASSESS | {"network": _NETWORK, "demand": _DEMAND},
        "A plan, on stored documents": {
            "kind": "design",
            **_BY_NAME,
            "parameters": {"disruption_limit": 1.5, "budget": 40e6, "time_limit": 5},
        },
        "Flows under a stored scenario and a plan": {
            "kind": "assign",
            **_BY_NAME,
            "scenario": "roadworks",
            "plan": {"lanes_added": {"main": 1}},
        },
        "A sweep over limits": {
            "kind": "sweep",
            **_BY_NAME,
            "parameters": {"disruption_limits": [0.5, 1, 1.5], "time_limit": 5},
        },
        "The worst road to close, under the regional preset": {
            "kind": "assess",
            **_BY_NAME,
            "parameters": {"preset": "regional", "closures": 1, "time_limit": 5},
        },
        "Each link lost alone": {"kind": "rank", **_BY_NAME},
    },
    "Schedule": {
        "Each night at 02:00": {"name": "nightly", "cron": "0 2 * * *", "timezone": "America/Chicago", "job": _ASSESS}
    },
    "ScheduleChange": {"Pause": {"enabled": False}, "Weekdays only": {"cron": "0 2 * * MON-FRI"}},
}
