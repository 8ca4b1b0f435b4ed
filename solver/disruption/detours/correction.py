"""What a cheap figure is likely to come to when it is worked out more closely."""

from collections.abc import Iterable
from math import exp, log

from solver.disruption.detours.clusters import Units


class Correction:
    """An estimate errs by its roads: little where they cut trips off, and much where their traffic crowds others."""

    def __init__(self, examples: Iterable[tuple[Units, float, float]], stranger: float, variant: float) -> None:
        """`examples` have a cluster's units, its cheap figure and its close one, and come in rising order of weight.

        `stranger` and `variant` are the errors to allow where none of a cluster's units has been seen, and all have.
        """
        self._stranger, self._variant = stranger, variant
        self._log_ratios: dict[int, float] = {}
        for units, cheap, close in examples:
            for unit in units if min(cheap, close) > 0 else ():
                self._log_ratios[unit] = (self._log_ratios.get(unit, log(close / cheap)) + log(close / cheap)) / 2

    def hope(self, units: Units, cheap: float) -> float:
        """The most that the close figure is likely to be."""
        seen = [self._log_ratios[unit] for unit in units if unit in self._log_ratios]
        known = len(seen) / len(units)
        return cheap * exp(sum(seen) / len(units)) * (1 + known * self._variant + (1 - known) * self._stranger)
