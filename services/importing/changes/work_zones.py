"""A work-zone feed, in WZDx 4 or its successor CWZ: the lanes that its events close at one time."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from services.documents import Link, Network
from services.documents.fields import quoted
from services.documents.road_classes import built_in_class
from services.importing.changes.closures import exposed_lines
from services.importing.changes.stretches import Stretches
from services.importing.files.layers import Layer
from services.importing.options import option
from services.importing.reading import Floats, Reading

_HEADINGS = {"northbound": (0, 1), "southbound": (0, -1), "eastbound": (1, 0), "westbound": (-1, 0)}
# A road may run across its signed direction, but seldom straight against it.
_AGAINST_COSINE = -0.7
_EVENTS_FOR_A_HABIT = 5
_MOST_LANES = 30
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError)
_TAKING_TURNS = ("alternating-one-way", "flagging", "temporary-traffic-signal")
_ENDING = ("closed", "merge-left", "merge-right")
_RAMP_LANES = ("exit-lane", "exit-ramp", "entrance-lane", "entrance-ramp")

_DETOUR, _NOT_NOW, _OPEN = "Detours", "Events that are not in force then", "Events that close no general lane"
_OUTSIDE, _UNREADABLE = "Events outside the network", "Events whose dates, lanes or place cannot be read"
_UNKNOWN, _UNMATCHED = (
    "Events whose effect on traffic is unknown",
    "Events in force that are left unmatched to any road",
)
_LEFT_OUT = (_DETOUR, _NOT_NOW, _OPEN, _OUTSIDE, _UNKNOWN, _UNREADABLE, _UNMATCHED)
_ONE_LANE = "Events that close some lanes and do not list them close one, or half of a road with only one"
_HALF = "Where the two directions take turns, each keeps half a lane"
_TURNED = "Events that are drawn against their stated direction take the stated one"
_MOVING = "Moving work closes its lanes along all of its area"
_ASSUMED = (_ONE_LANE, _HALF, _TURNED, _MOVING)
_RAMP = "Events that also close a ramp, which stays open here since the feed does not draw it"
_LOCAL = "Events that allow local traffic only, whose roads stay open to all here"


@dataclass(frozen=True)
class _Closure:
    """`closed` of a road's general lanes; `of` is 0 where the feed does not list them."""

    closed: int
    of: int
    takes_turns: bool = False
    on_ramp: bool = False

    def lanes_lost(self, link: Link) -> float:
        """A road that the feed leaves open stays open, even if the network gives it fewer lanes."""
        if self.takes_turns:
            return link.lanes - min(link.lanes, 1) / 2
        if self.closed < link.lanes and self.closed != self.of:
            return self.closed
        return link.lanes * (self.closed / self.of if self.of else 1 / 2)


def feed_info(document: Any) -> dict[str, Any] | None:
    about = document.get("feed_info", document.get("road_event_feed_info"))
    return about if isinstance(about, dict) else None


def is_work_zone_feed(document: Any) -> bool:
    described = (feature.get("properties") for feature in document.get("features", ()))
    return feed_info(document) is not None or any(isinstance(one, dict) and "core_details" in one for one in described)


def moment_of(written: object) -> datetime | None:
    """The specification's times are in UTC."""
    try:
        moment = datetime.fromisoformat(str(written).upper())
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def work_zone_losses(layer: Layer, network: Network, reading: Reading) -> dict[str, float]:
    events, about, at = layer.features or [], feed_info(layer.document) or {}, reading.options.at or datetime.now(UTC)
    reading.open(layer.path, layer.title)
    stretches = Stretches(*exposed_lines(network, layer.name, reading), reading.options.reach_metres)
    lost: dict[str, float] = {}
    backward = _drawn_backward(events)
    marks: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(events), bool))
    for number, event in enumerate(events):
        remarks: list[str] = []
        try:
            losses = _losses(event, number in backward, at, stretches, remarks)
        except _MALFORMED:
            losses, remarks = {}, [_UNREADABLE]
        lost |= {link: max(lanes, lost.get(link, 0)) for link, lanes in losses.items()}
        for remark in remarks:
            marks[remark][number] = True

    def name(number: int) -> str:
        return _title(events[number], number)

    if (unreadable := np.flatnonzero(marks[_UNREADABLE]).tolist()) and not lost:
        cause = f"the dates, lanes or place of {quoted(map(name, unreadable), 3)} cannot be read, so it cannot count as"
        version = str(about.get("version"))[:20]
        reading.stop(layer.name, f"{cause} having no closures. It is of version {version}; WZDx 4 and CWZ are read.")

    taken = len(events) - sum(marks[reason].sum() for reason in _LEFT_OUT)
    reading.read(
        f"{layer.name}: recognised as a work-zone feed; {taken:,} of its {len(events):,} events close lanes here."
    )
    reading.assume(f"Events are those in force at {at:%Y-%m-%d %H:%M %Z}. For another time, set {option('at')}.")
    for reason in _LEFT_OUT:
        reading.drop(reason, marks[reason], name, every=reason in (_UNMATCHED, _UNREADABLE))
    for remark in _ASSUMED:
        reading.assume(remark, marks[remark], name)
    for remark in (_RAMP, _LOCAL):
        reading.notice(remark, marks[remark], name)
    # Whoever reads a scheduled run's report never sees the import's.
    for title, reason in (("Left unmatched", _UNMATCHED), ("Unreadable", _UNREADABLE)):
        if left := np.flatnonzero(marks[reason]).tolist():
            reading.note(f"{title}, {len(left):,} in all: {'; '.join(map(name, left))}.")
    return {link: round(lanes, 9) for link, lanes in lost.items()}


def _title(event: Any, number: int) -> str:
    try:
        core = event["properties"]["core_details"]
        return f"{event.get('id', number + 1)} ({'/'.join(core['road_names'])} {core['direction']})"[:120]
    except (LookupError, TypeError):
        return f"feature {number + 1}"


def _points(event: Any) -> Floats:
    given = event["geometry"]["coordinates"]
    given = [point for line in given for point in line] if event["geometry"]["type"] == "MultiLineString" else given
    points = np.array(given, np.float64, ndmin=2)[:, :2]
    if not (np.abs(points) <= (180, 90)).all():
        raise ValueError("not on the earth")
    return points


def _drawn_backward(events: list[Any]) -> set[int]:
    """The specification draws an event in the direction of travel, but some feeds draw all by rising milepost.

    Where that is a feed's habit for a direction, an event needs to run against it only a little to be turned round.
    """
    cosines: dict[str, dict[int, float]] = defaultdict(dict)
    for number, event in enumerate(events):
        with suppress(*_MALFORMED):
            points, direction = _points(event), event["properties"]["core_details"]["direction"]
            if (run := (points[-1] - points[0]) * (np.cos(np.radians(points[0, 1])), 1)).any():
                cosines[direction][number] = run @ _HEADINGS[direction] / np.hypot(*run)
    backward = set()
    for found in cosines.values():
        against = sum(cosine < _AGAINST_COSINE for cosine in found.values())
        least = 0 if against >= max(_EVENTS_FOR_A_HABIT, len(found) / 2) else _AGAINST_COSINE
        backward |= {number for number, cosine in found.items() if cosine < least}
    return backward


def _losses(event: Any, is_backward: bool, at: datetime, stretches: Stretches, remarks: list[str]) -> dict[str, float]:
    """What one event takes. Whatever the report should say of it is added to `remarks`."""
    said = event["properties"]
    core = said["core_details"]
    if core["event_type"] == "detour":
        remarks.append(_DETOUR)
        return {}
    # Either of these settles it, even if the other cannot be read.
    with suppress(*_MALFORMED):
        remarks += [_NOT_NOW] * (not _is_in_force(said, at))
    if remarks or not stretches.is_near(points := _points(event)):
        remarks += [] if remarks else [_OUTSIDE]
        return {}
    _is_in_force(said, at)  # Raises if its dates cannot be read.
    if not (closure := _closure(said, remarks)):
        return {}
    links = _links(event, points, stretches)
    if is_backward:
        links = _links(event, points[::-1], stretches.across_from(links))
    links = [link for link in links if not closure.on_ramp or _may_be_ramp(link, closure.of)]
    remarks += [_TURNED] * is_backward
    remarks += [_MOVING] * (said.get("work_zone_type") == "planned-moving-area") if links else [_UNMATCHED]
    return {link.id: closure.lanes_lost(link) for link in links}


def _may_be_ramp(link: Link, lanes: int) -> bool:
    return built_in_class(link.road_class) == "ramp" if link.road_class else link.lanes <= lanes


def _is_in_force(said: Any, at: datetime) -> bool:
    start, end = moment_of(said["start_date"]), moment_of(said.get("end_date") or datetime.max)
    if not (start and end):
        raise ValueError("no date")
    return start <= at < end and said.get("event_status") not in ("cancelled", "completed")


def _closure(said: Any, remarks: list[str]) -> _Closure | None:
    """The list of lanes goes before the summary, unless that says that the road is closed or used by turns."""
    impact, lanes = said.get("vehicle_impact") or "unknown", said.get("lanes") or []
    general, ramps = (
        [one["status"] for one in lanes if one.get("type") in kinds] for kinds in (("general",), _RAMP_LANES)
    )
    remarks += [_RAMP] * bool(general and "closed" in ramps)
    remarks += [_LOCAL] * any(one.get("type") == "local-access-only" for one in said.get("restrictions") or ())
    # An event with no general lane is on a ramp itself.
    statuses = general or ramps * (not impact.startswith("all-lanes-open"))
    # Lanes are numbered from the left, so a gap in the numbers is a lane that is not listed, and is open.
    statuses += (
        ["open"]
        * bool(general)
        * (min(max((one.get("order") or 0 for one in lanes), default=0), _MOST_LANES) - len(lanes))
    )
    if impact == "all-lanes-closed":
        return _Closure(1, 1)
    if impact in _TAKING_TURNS or "alternating-flow" in statuses:
        remarks.append(_HALF)
        return _Closure(0, 0, takes_turns=True)
    closed = sum(status in _ENDING for status in statuses)
    # A lane that merges needs one to merge into.
    closed -= 0 < closed == len(statuses) and {*statuses} != {"closed"}
    if closed:
        return _Closure(closed, len(statuses), on_ramp=not general)
    if not all("type" in one for one in lanes):
        raise ValueError("a lane of no type")
    if impact.startswith("some-lanes-closed") and not lanes:
        remarks.append(_ONE_LANE)
        return _Closure(1, 0)
    remarks.append(_UNKNOWN if impact == "unknown" and not lanes else _OPEN)
    return None


def _links(event: Any, points: Floats, stretches: Stretches) -> list[Link]:
    """`points` are in the direction of travel."""
    core = event["properties"]["core_details"]
    heading = _HEADINGS.get(core.get("direction"))
    if (points == points[0]).all():
        return stretches.at(points[0], heading) if heading else []
    if event["geometry"]["type"].endswith("LineString") and len(points) > 2:
        return stretches.along(points)
    routed = stretches.between(points, core.get("road_names") or [])
    # A line of two points may have an end beyond the network.
    return routed or (stretches.along(points) if event["geometry"]["type"] == "LineString" else [])
