"""Numbers as the terminal shows them."""

import math
from collections.abc import Callable


def hours(value: float, rounding: Callable[[float], int] = round) -> str:
    """Whole vehicle-hours, or hundredths on a small network."""
    digits = 0 if abs(value) >= 10 or value == 0 else 2
    # Rounding to a millionth first keeps arithmetic noise from moving a bound by a whole unit.
    return f"{rounding(round(value * 10**digits, 6)) / 10**digits:,.{digits}f}"


def ceiling(value: float) -> str:
    """Rounded up, so that what is shown is still a bound."""
    return hours(value, math.ceil)


def floor(value: float) -> str:
    return hours(value, math.floor)


def money(dollars: float) -> str:
    for unit, suffix, digits in ((1e9, "B", 3), (1e6, "M", 1)):
        if dollars >= unit:
            return f"${dollars / unit:,.{digits}f}".rstrip("0").rstrip(".") + suffix
    return f"${dollars:,.0f}"


def counted(amount: float, thing: str) -> str:
    return f"{round(amount, 3):,.10g} {thing}{'' if amount == 1 else 's'}"
