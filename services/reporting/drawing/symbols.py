"""What lines and marks mean. Each differs in shape or width as well as colour, so a grey print reads too."""

from dataclasses import dataclass

# Outlines about the origin, of radius about 1.
SHAPES = {
    "diamond": "M0 -1.2L1 0L0 1.2L-1 0Z",
    "triangle": "M0 -1.15L1.1 0.8L-1.1 0.8Z",
    "circle": "M-0.95 0a0.95 0.95 0 1 0 1.9 0a0.95 0.95 0 1 0 -1.9 0Z",
    "square": "M-0.8 -0.8H0.8V0.8H-0.8Z",
    "house": "M0 -1.25L0.9 -0.3V0.9H-0.9V-0.3Z",
    "cross": "M-1 -0.6L-0.6 -1L0 -0.4L0.6 -1L1 -0.6L0.4 0L1 0.6L0.6 1L0 0.4L-0.6 1L-1 0.6L-0.4 0Z",
}


@dataclass(frozen=True)
class Symbol:
    name: str
    meaning: str
    shape: str
    fill: str
    edge: str = "#16212c"

    @property
    def outline(self) -> str:
        return SHAPES[self.shape]


@dataclass(frozen=True)
class Stroke:
    meaning: str
    colour: str
    width: float
    dashes: str = "none"


DISRUPTED = Symbol("disrupted", "Disrupted", "diamond", "#d81e3f")
EXPANDED = Symbol("expanded", "Widened", "triangle", "#14a06f")
BOTH = Symbol("both", "Widened and disrupted", "circle", "#ffe14d")
HARDENED = Symbol("hardened", "Hardened", "square", "#3d8bdc")
HARDENED_AND_EXPANDED = Symbol("hardened-expanded", "Hardened and widened", "house", "#7fd3e0")
ALREADY_LOST = Symbol("already-lost", "Lanes lost in the scenario", "diamond", "#ffffff")
CUT_OFF = Symbol("cut-off", "Place cut off", "cross", "#16212c", "#ffffff")
SYMBOLS = (DISRUPTED, EXPANDED, BOTH, HARDENED, HARDENED_AND_EXPANDED, ALREADY_LOST, CUT_OFF)

# The block model leaves many links at exactly 1 or 2 times capacity, which belong to the class below.
LOAD_BREAKS = (0.5, 1.001, 2.001)
LOADS = (
    Stroke("under 0.5", "#b4bcc4", 0.9),
    Stroke("0.5 to 1", "#f2b93b", 1.4),
    Stroke("1 to 2", "#e8622c", 2.1),
    Stroke("over 2", "#8f0f26", 3.0),
    Stroke("closed", "#16212c", 1.6, "1 3"),
)
ROAD = Stroke("Road", "#b4bcc4", 0.9)
CASING = Stroke("Listed link", "#9fdcc0", 8.0)
PICKED = Stroke("Listed link", "#1f4e79", 2.6)
