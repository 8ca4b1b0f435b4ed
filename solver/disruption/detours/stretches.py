"""Stretches: units in series that carry the same trips, so that closing any one does nearly the same as another."""

import numpy as np

from solver.arrays import Floats, Offsets
from solver.disruption.detours.sample import PathSample
from solver.disruption.interdiction import Interdiction
from solver.flow.routes import ROOT
from solver.flow.traffic import CLOSED_BELOW
from solver.kernels import kernel

# Of a unit's trips, that a less busy one must carry to lie on its stretch.
_COMMON_SHARE = 0.6


def stretches_of(interdiction: Interdiction, sample: PathSample, link_flow: Floats) -> list[int]:
    """For each unit, the busiest on its stretch. One that is only narrowed stands alone, since such delays add up."""
    closes = (interdiction.loss > 0) & (interdiction.lanes - interdiction.loss < CLOSED_BELOW)
    flows = interdiction.threat.members.multiply(link_flow * closes).tocsr()
    flows.eliminate_zeros()
    holders, stretch = flows.T.tocsr(), np.full(flows.shape[0], -1)
    busiest = flows.max(axis=1).toarray().ravel()
    for unit in np.argsort(-busiest, kind="stable")[: np.count_nonzero(busiest)].tolist():
        if stretch[unit] < 0:
            own = slice(flows.indptr[unit], flows.indptr[unit + 1])
            for link in links_in_common(sample, int(flows.indices[own][flows.data[own].argmax()]), _COMMON_SHARE):
                for other in holders.indices[holders.indptr[link] : holders.indptr[link + 1]]:
                    stretch[other] = unit if stretch[other] < 0 else stretch[other]
    return [unit if first < 0 else first for unit, first in enumerate(stretch.tolist())]


@kernel
def links_in_common(sample: PathSample, link: int, share: float) -> Offsets:
    """The links that at least this share of a link's drawn paths use."""
    routes, draws = sample.routes, sample.draws[link]
    uses, common, count = np.zeros(len(sample.draws), np.int32), np.empty(len(sample.draws), np.int64), 0
    for path in draws:
        step = routes.last_step[path] if path >= 0 else ROOT
        while step != ROOT:
            other, step = routes.link[sample.first_step[path] + step], routes.previous[sample.first_step[path] + step]
            uses[other] += 1
            if uses[other] == int(share * len(draws)):
                common[count], count = other, count + 1
    return common[:count]
