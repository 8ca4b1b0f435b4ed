"""Text on a map, put where it covers no mark and no other text, or else left out."""

from dataclasses import dataclass

from services.reporting.drawing.projection import Point

LETTER_WIDTH = 0.56  # of the font's size, on the generous side for a sans-serif

# Where to try a label, as steps across and down from its point.
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_ANCHORS = {1: "start", 0: "middle", -1: "end"}


@dataclass(frozen=True)
class Label:
    """`leader` joins a label that had to stand off to its point."""

    x: float
    y: float
    anchor: str
    text: str
    style: str
    leader: tuple[Point, Point] | None


class Labeller:
    def __init__(self, width: float, height: float, font_size: float) -> None:
        self._width, self._height, self._font_size = width, height, font_size
        self._taken: list[tuple[float, float, float, float]] = []
        self.labels: list[Label] = []

    def keep_clear(self, point: Point, half_width: float, half_height: float) -> None:
        self._taken.append((*point, half_width, half_height))

    def place(self, point: Point, text: str, style: str, clearance: float, may_stand_off: bool = False) -> bool:
        half_width, half_height = len(text) * self._font_size * LETTER_WIDTH / 2, self._font_size / 2
        for further in (0, 10, 20, 30) if may_stand_off else (0,):
            for across, down in _SIDES:
                edge = point[0] + across * (clearance + further), point[1] + down * (clearance + further)
                x, y = edge[0] + across * half_width, edge[1] + down * half_height
                if self._is_free(x, y, half_width, half_height):
                    self.keep_clear((x, y), half_width + 2, half_height + 1)
                    baseline, leader = y + 0.35 * self._font_size, (point, edge) if further else None
                    self.labels.append(Label(edge[0], baseline, _ANCHORS[across], text, style, leader))
                    return True
        return False

    def _is_free(self, x: float, y: float, half_width: float, half_height: float) -> bool:
        inside = half_width <= x <= self._width - half_width and half_height <= y <= self._height - half_height
        return inside and all(
            abs(x - other_x) >= half_width + other_width or abs(y - other_y) >= half_height + other_height
            for other_x, other_y, other_width, other_height in self._taken
        )
