"""The solver's links: each stands for a run of drawn links, so that it does not matter how finely a map is drawn."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Offsets


class Merging:
    """Drawn links are numbered by their place in the network document, and the solver's by their place in `runs`."""

    def __init__(self, runs: list[list[int]], chains: Sequence[Sequence[int]] | None) -> None:
        self.runs = runs
        self.segments: Offsets = np.array([drawn for run in runs for drawn in run], np.int64)
        self.first_segment: Offsets = np.cumsum([0, *map(len, runs)])
        self.link_of: Offsets = np.empty_like(self.segments)
        self.link_of[self.segments] = np.repeat(np.arange(len(runs)), np.diff(self.first_segment))
        self.chain: Offsets | None = None  # of each of the solver's links
        if chains is not None:
            self.chain = np.empty(len(runs), np.int64)
            members = self.link_of[[drawn for chain in chains for drawn in chain]]
            self.chain[members] = np.repeat(np.arange(len(chains)), [*map(len, chains)])

    @classmethod
    def none(cls, links: int, chains: Sequence[Sequence[int]] | None) -> "Merging":
        return cls([[link] for link in range(links)], chains)

    @classmethod
    def of(cls, chains: Sequence[Sequence[int]], treatment: Sequence[Hashable]) -> "Merging":
        """Each chain as one link, parted only where the job treats one drawn link otherwise than the next."""
        return cls([[*run] for chain in chains for _, run in groupby(chain, treatment.__getitem__)], chains)

    def firsts(self, by_drawn: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(by_drawn[self.segments[self.first_segment[:-1]]])

    def lasts(self, by_drawn: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(by_drawn[self.segments[self.first_segment[1:] - 1]])

    def reduced(self, how: np.ufunc, by_drawn: Floats) -> Floats:
        """For each of the solver's links, such as the sum or the least of its drawn links' figures."""
        return np.asarray(how.reduceat(by_drawn[self.segments], self.first_segment[:-1]))

    def links(self, drawn: Iterable[int]) -> list[int]:
        """The solver's links that hold these drawn ones, each once."""
        return [*dict.fromkeys(self.link_of[[*drawn]].tolist())]

    def drawn(self, links: Iterable[int]) -> list[int]:
        return [drawn for link in links for drawn in self.runs[link]]
