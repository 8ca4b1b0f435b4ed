"""Text on a map, put where it covers no mark and no other text, or else left out."""

from dataclasses import dataclass

from services.reporting.drawing.projection import Point

LETTER_WIDTH = 0.58  # of the font's size, on the generous side for a sans-serif

# Where to try a label's centre, in half-widths and half-heights from its point.
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str
    style: str


class Labeller:
    def __init__(self, width: float, height: float, font_size: float) -> None:
        self._width, self._height, self._font_size = width, height, font_size
        self._taken: list[tuple[float, float, float, float]] = []
        self.labels: list[Label] = []

    def keep_clear(self, point: Point, half_width: float, half_height: float) -> None:
        self._taken.append((*point, half_width, half_height))

    def place(self, point: Point, text: str, style: str, clearance: float) -> bool:
        half_width, half_height = len(text) * self._font_size * LETTER_WIDTH / 2, self._font_size / 2
        for across, down in _SIDES:
            x, y = point[0] + across * (half_width + clearance), point[1] + down * (half_height + clearance)
            inside = half_width <= x <= self._width - half_width and half_height <= y <= self._height - half_height
            if inside and all(
                abs(x - other_x) >= half_width + other_width or abs(y - other_y) >= half_height + other_height
                for other_x, other_y, other_width, other_height in self._taken
            ):
                self.keep_clear((x, y), half_width + 2, half_height + 1)
                self.labels.append(Label(x, y + 0.35 * self._font_size, text, style))
                return True
        return False
