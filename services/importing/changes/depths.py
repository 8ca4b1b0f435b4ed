"""From depths of water to the share of a road's capacity that is left."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from services.documents import Link
from services.importing.files.cells import spaced
from services.importing.options import DepthUnit, option
from services.importing.reading import Floats, Reading

# Water this deep stalls or floats a car.
_CLOSING_METRES = 0.3
# Only a gorge or a reservoir under a bridge is deeper than the first, and nothing on a road than the second.
_DOUBTFUL_METRES, _IMPOSSIBLE_METRES = 15, 100
_DECIMALS = 4


class Losses(NamedTuple):
    """The fields of a scenario that go by link."""

    lanes_lost: dict[str, float]
    depths: dict[str, float] = {}  # noqa: RUF012 (a tuple's field)
    wet_shares: dict[str, float] = {}  # noqa: RUF012

    def under(self, links: Sequence[Link], metres: Floats | None, shares: Floats) -> "Losses":
        """With the water on those of these links that have any."""
        if metres is None:
            return self
        every = zip(links, metres.round(_DECIMALS).tolist(), shares.round(_DECIMALS).tolist(), strict=True)
        wet = [(link.id, depth, share) for link, depth, share in every if depth > 0 and share > 0 and not link.fixed]
        return Losses(
            self.lanes_lost,
            {link: depth for link, depth, _ in wet},
            {link: share for link, _, share in wet if share < 1},
        )


class Unit(NamedTuple):
    metres: float
    spelt: str
    words: str


_UNITS: dict[DepthUnit, Unit] = {
    "cm": Unit(0.01, "centimetres", "cm|centimet(er|re)s?"),
    "mm": Unit(0.001, "millimetres", "mm|millimet(er|re)s?"),
    "ft": Unit(0.3048, "feet", "ft|feet|foot|ftus"),
    "m": Unit(1, "metres", "m|met(er|re)s?"),
    "in": Unit(0.0254, "inches", "in$|inch(es)?"),
}


def depth_unit_in(text: str) -> DepthUnit | None:
    return next((name for name, unit in _UNITS.items() if re.search(rf"\b({unit.words})\b", spaced(text))), None)


def needs_unit(reading: Reading) -> bool:
    """The user's own depths are in the file's unit, whichever that is."""
    return (
        not (reading.options.depth_unit or reading.options.depth_capacity) and reading.options.flood_threshold is None
    )


def share_left(
    depth: Floats, deepest: float, stated: DepthUnit | None, name: str, judged: str, reading: Reading
) -> Floats:
    """`stated` is the unit that the file names, and `judged` says what `depth` is of a link."""
    options = reading.options
    if options.depth_capacity and options.flood_threshold is not None:
        reading.stop("flood_threshold", f"give this or {option('depth_capacity')}, not both.")
    named = options.depth_unit or stated
    unit = _UNITS[named or "m"]
    closing = _CLOSING_METRES / unit.metres if options.flood_threshold is None else options.flood_threshold
    steps = sorted(options.depth_capacity.items()) or [(closing, 0.0)]
    if not options.depth_capacity and options.flood_threshold is None:
        way_out = f"To change either, set {option('depth_unit')} or {option('flood_threshold')}."
        reading.assume(f"{name}: depths are in {unit.spelt}, and {closing:.3g} closes a road. {way_out}")
    # With no unit, the user's own depths show the scale.
    _check(
        deepest * (unit.metres if named else _CLOSING_METRES / max(steps[-1][0], _CLOSING_METRES)),
        deepest,
        name,
        reading,
    )
    rule = ", ".join(f"{share:.0%} of its capacity from {from_depth:.3g}" for from_depth, share in steps)
    reading.note(
        f"By its {judged} in {name}, a link keeps {rule} ({unit.spelt if named else 'in the unit of the map'})."
    )
    # A 32-bit raster holds 0.3 as a hair more or less.
    step = np.searchsorted([from_depth * (1 - 1e-6) for from_depth, _ in steps], depth, side="right")
    return np.where(depth > 0, np.array([1.0, *(share for _, share in steps)])[step], 1.0)


def in_metres(depth: Floats, stated: DepthUnit | None, name: str, reading: Reading) -> Floats | None:
    """For pricing repairs. None if no unit is named, and the user's own depths do not look like metres."""
    options = reading.options
    if named := options.depth_unit or stated:
        return depth * _UNITS[named].metres
    if needs_unit(reading):
        return depth
    way_out = f"If that is wrong, set {option('depth_unit')}."
    if (
        max(options.depth_capacity, default=options.flood_threshold or 0) <= 2 * _CLOSING_METRES
        and depth.max() <= _DOUBTFUL_METRES
    ):
        reading.assume(f"{name}: for the cost of repairs, depths are in metres. {way_out}")
        return depth
    reading.assume(
        f"{name} names no unit, so its depths are not kept for the cost of repairs. Set {option('depth_unit')}."
    )
    return None


def _check(metres: float, deepest: float, name: str, reading: Reading) -> None:
    way_out = (
        f"If that marks no value, set {option('no_data')} to it; if depths are in another unit, set "
        f"{option('depth_unit')}. Heights of the water's surface must be made depths first."
    )
    if metres > _IMPOSSIBLE_METRES or deepest in (999, 9999):
        reading.stop(name, f"has water {deepest:,.6g} deep on a road, which cannot be. {way_out}")
    if metres > _DOUBTFUL_METRES:
        reading.notice(f"{name}: water is up to {deepest:,.6g} deep on a road. {way_out}")
