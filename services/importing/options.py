"""What a user can tell an import. The command line's flags and the upload routes' form fields are made from this."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from services.documents.fields import Amount, Id, Label, Positive, Share, Spellchecked

LengthUnit = Literal["mi", "km", "m", "ft"]
TimeUnit = Literal["min", "h", "s"]
SpeedUnit = Literal["mph", "kph"]


class ImportOptions(Spellchecked):
    """None of these is needed where the files speak for themselves."""

    name: Id | None = Field(None, description="What to call the document. Default: from the files.")
    description: Label | None = Field(None, description="Source, credit and caveats, which reports repeat.")
    columns: dict[str, str] = Field(
        default_factory=dict, description="Which column holds what, such as lanes=NO_LN. A bare lanes= ignores it."
    )
    layer: str | None = Field(None, description="The layer, sheet or file to read, where there are several.")
    encoding: str | None = Field(
        None,
        pattern=r"(?i)^(cp|windows|iso|latin|mac|koi8|shift|euc|gb|big5|utf.?(8|16|32))[\w-]{0,20}$",
        description="The code page of text that is not Unicode, such as cp1250.",
    )
    decimal_mark: Literal["point", "comma"] | None = Field(None, description="Settles numbers such as 1,234.")
    crs: str | None = Field(None, description="The coordinate system, such as EPSG:3735, if the file's is missing.")

    length_unit: LengthUnit | None = Field(None, description="The unit of the file's lengths.")
    time_unit: TimeUnit | None = Field(None, description="The unit of the file's free-flow times.")
    speed_unit: SpeedUnit | None = Field(None, description="The unit of the file's speeds.")
    capacity_per: Literal["lane", "link"] | None = Field(None, description="What the file's capacity is given for.")
    capacity_factor: Positive = Field(1.0, description="Turns the file's capacities into an hour's.")
    two_way: bool | None = Field(None, description="Whether rows that do not say they are one-way run both ways.")
    two_way_lanes: Literal["each", "total"] | None = Field(
        None, description="Whether a two-way row counts the lanes of each direction, or of both."
    )
    through_zones: bool | None = Field(None, description="Whether traffic may pass through zones' nodes.")
    last_centroid: int | None = Field(None, ge=1, description="Nodes numbered up to this one are zones' centroids.")
    road_classes: Path | None = Field(None, description="A table of lanes, lane_capacity and speed by road class.")
    snap_metres: float = Field(1.0, ge=0, le=100, description="Line ends this close are one node.")

    matrix: list[str] | None = Field(None, description="The OMX matrices or volume columns to read; several add up.")
    lookup: str | None = Field(None, description="The OMX lookup that holds the zone ids.")
    first_zone: int | None = Field(None, ge=0, description="For a matrix with no zone ids: count up from this one.")
    trip_ends: Literal["zones", "nodes"] | None = Field(None, description="What a trip table's ids stand for.")
    demand_factor: Positive = Field(1.0, description="Turns a period's trips into an hour's, such as 0.1 for a day.")
    largest_pairs: int | None = Field(None, ge=1, description="Keep only this many pairs, with no rescaling.")

    gravity: Literal["zones", "aadt"] | None = Field(
        None, description="Make the demand by the gravity model, from a table of zones or from links' AADT."
    )
    productions: list[str] | None = Field(None, description="Zone columns that add up to trips made: HH or 0.6*HH.")
    attractions: list[str] | None = Field(None, description="Zone columns that add up to a zone's pull: EMP.")
    aadt_share: Share = Field(0.06, description="The share of its roads' AADT that a node produces and attracts.")
    friction: list[float] = Field(
        [28507.0, -0.02, -0.123], min_length=3, max_length=3, description="a, b, c in a × minutes^b × e^(c × minutes)."
    )
    k_factors: Path | None = Field(None, description="A table of origin, destination and k for the gravity model.")

    flood_threshold: Amount | None = Field(
        None, description="The depth that closes a road, in the raster's own unit. Default: 0.3 m."
    )
    depth_capacity: dict[float, Share] = Field(
        default_factory=dict, description="The share of capacity left from each depth on, such as 0.15=0.5 and 0.3=0."
    )
    depth_statistic: Literal["max", "mean"] = Field("max", description="Judge a link by its deepest or mean water.")
    spare_bridges: bool = Field(False, description="Floods and closure polygons leave bridges open.")
    reach_metres: float = Field(25.0, gt=0, le=5000, description="How far from its road a closure may be drawn.")


FILE_OPTIONS = ("road_classes", "k_factors")


def option(name: str) -> str:
    """An option as a message names it, for those who upload and those who type."""
    return f"{name} (--{name.replace('_', '-')})"
