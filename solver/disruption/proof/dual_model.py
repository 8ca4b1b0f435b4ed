"""The worst case of the block model as one mixed-integer programme.

By duality a disruption's total is the most, over tolls, of Σ volume × potential − Σ toll × capacity, where no pair's
potential passes the tolled time of any of its paths. Each toll piece is split into a part for its link whole and a part
for it lost, and a binary chooses between them. Leaving out paths only loosens it, so it stays an upper bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solver.arrays import Floats, Offsets
from solver.disruption.interdiction import Interdiction
from solver.flow.block_lp import slopes_of
from solver.flow.routes import Routes
from solver.flow.traffic import CLOSED_BELOW
from solver.linear import Programme


class PathPool:
    """Every distinct path that some flow has used."""

    def __init__(self, links: int) -> None:
        self.pair, self.links = np.zeros(0, np.int64), sparse.csr_array((0, links))
        self._fingerprints = np.zeros(0, np.uint64)

    def add(self, routes: Routes, least_flow: float = 0.0) -> int:
        """Returns how many paths were new."""
        fingerprints = routes.fingerprint
        new = np.flatnonzero(
            ~np.isin(fingerprints, self._fingerprints) & (fingerprints > 0) & (routes.flow >= least_flow)
        )
        if not len(new):
            return 0
        self.pair = np.append(self.pair, np.searchsorted(routes.first_path, new, side="right") - 1)
        self.links = sparse.vstack((self.links, routes.matrix(self.links.shape[1], new)), format="csr")
        self._fingerprints = np.append(self._fingerprints, fingerprints[new])
        return len(new)


@dataclass(frozen=True)
class DualModel:
    """The vehicle-hours are offset − the programme's cost."""

    programme: Programme
    offset: float
    states: Sequence[tuple[Offsets, Floats]]  # a binary for each unit, and the steps that it stands for
    partly: Offsets | None = None
    bits: Offsets | None = None

    def steps(self, values: Floats) -> Floats:
        steps = np.sum([(values[chosen] > 0.5) * amount for chosen, amount in self.states], axis=0)
        if self.partly is not None and self.bits is not None:
            steps += (values[self.partly] > 0.5) * int((values[self.bits] > 0.5) @ 2 ** np.arange(len(self.bits)))
        return np.asarray(steps)


def reach_of(interdiction: Interdiction) -> float:
    """How far from the limit the two whole losses can lie, of which a worst case is a mix."""
    weight = interdiction.weight
    is_whole = not (interdiction.threat.weight % 1).any()
    return float(weight.max()) - is_whole


def whole_loss_model(interdiction: Interdiction, demand: int, paths: PathPool, step_hours: float) -> DualModel:
    """The most, over whole losses near the limit, of the total plus `step_hours` for each step left (less if over).

    Some worst case loses every unit in full or not at all, but for one. It is a mix of two whole losses, one each side
    of the limit, so by convexity this is an upper bound at any price. For closures it is the worst case itself.
    """
    builder, weight = _Builder(interdiction, demand, paths, step_hours), interdiction.weight
    reach, limit = reach_of(interdiction), min(interdiction.threat.limit, float(weight.sum()))
    builder.programme.put(builder.programme.rows(limit - reach, limit + reach), builder.lost, weight)
    return DualModel(builder.programme, step_hours * limit, [(builder.lost, weight)])


def exact_model(interdiction: Interdiction, demand: int, paths: PathPool) -> DualModel:
    """The worst case itself: one unit may be partly lost, by a number of steps written in binary. Slower to solve.

    A unit whose weight is not whole has a third extreme state, at its last whole step, and any number may be in that.
    """
    builder, weight = _Builder(interdiction, demand, paths, 0.0), interdiction.weight
    programme, units, links = builder.programme, builder.units, builder.links
    partly = programme.columns(np.zeros(len(weight)), weight > 1, integer=True)
    programme.put(programme.rows(upper=1), partly)
    last_step = np.floor(weight) * (weight % 1 > 0)
    nearly = programme.columns(np.zeros(len(weight)), last_step > 0, integer=True)
    programme.put(programme.rows(upper=np.ones(len(weight))), np.stack((partly, nearly, builder.lost)))
    odd = last_step[units] > 0
    programme.put(builder.whole_rows[:, odd], nearly[units[odd]], builder.jump[:, links[odd]])
    left = interdiction.lanes[links] - interdiction.loss[links] * last_step[units] / weight[units]
    builder.toll_part(links[odd], left[odd], nearly[units[odd]])
    programme.put(builder.whole_rows, partly[units], builder.jump[:, links])
    tolls = builder.toll_part(links, interdiction.lanes[links], partly[units])

    # Each step of the partial loss earns that unit's price, which is linear in its tolls.
    price = builder.blocks * builder.lane_capacity[links] * interdiction.loss[links] / weight[units]
    most = np.bincount(units, (price * builder.jump[:, links]).sum(axis=0)).max(initial=1.0) or 1.0
    places = 2.0 ** np.arange(int(np.ceil(weight.max()) - 1).bit_length())
    bits, earned = programme.columns(0 * places, 1, integer=True), programme.columns(-places * most, 1)
    below_price, below_bit = programme.rows(upper=0 * places), programme.rows(upper=0 * places)
    programme.put(np.stack((below_price, below_bit)), earned)
    programme.put(below_price[:, None, None], tolls, -price / most)
    programme.put(below_bit, bits, -1.0)
    within_unit, within_limit = programme.rows(upper=0), programme.rows(upper=interdiction.threat.limit)
    programme.put(np.stack((within_unit, within_limit)), bits, places)
    programme.put(within_unit, partly, 1 - np.ceil(weight))
    programme.put(within_limit, builder.lost, weight)
    programme.put(within_limit, nearly, last_step)
    return DualModel(programme, 0.0, [(builder.lost, weight), (nearly, last_step)], partly, bits)


class _Builder:
    """The part that both models share: potentials, tolls, and the choice between whole and lost."""

    def __init__(self, interdiction: Interdiction, demand: int, paths: PathPool, step_hours: float) -> None:
        traffic, self.programme = interdiction.demands[demand], Programme()
        programme, slopes, hours, pairs = self.programme, slopes_of(traffic), traffic.network.hours, traffic.pairs
        self.jump, self.blocks = np.outer(np.diff(slopes), hours), np.arange(1, len(slopes))[:, None]
        self.lane_capacity = traffic.network.lane_capacity

        usable = paths.links @ (interdiction.lanes < CLOSED_BELOW) == 0
        on_path = paths.links[np.flatnonzero(usable)].tocoo()
        potential, toll = programme.columns(-pairs.volume, pairs.unserved_hours), programme.columns(0 * hours)
        path_rows = programme.rows(upper=on_path @ (slopes[0] * hours) if usable.any() else [])
        programme.put(path_rows, potential[paths.pair[usable]])
        programme.put(path_rows[on_path.row], toll[on_path.col], -1.0)
        self._toll_rows = programme.rows(0 * hours, 0.0)
        programme.put(self._toll_rows, toll, -1.0)

        self.lost = programme.columns(step_hours * interdiction.weight, interdiction.weight > 0, integer=True)
        # A link has an entry, and so a switch, for each unit that holds it.
        entries = interdiction.threat.members.tocoo()
        harmful = interdiction.loss[entries.col] > 0
        self.units, self.links = entries.row[harmful], entries.col[harmful]
        links = self.links
        switch, left = self.lost[self.units], np.maximum(interdiction.lanes - interdiction.loss, 0.0)[links]
        whole = self.toll_part(np.arange(len(hours)), interdiction.lanes)
        self.whole_rows = programme.rows(upper=self.jump[:, links]).reshape(-1, len(links))
        programme.put(self.whole_rows, whole[:, links])
        programme.put(self.whole_rows, switch, self.jump[:, links])
        self.toll_part(links, left, switch)

        # A link that its loss closes can carry any toll, up to the cost of going unserved, for nothing.
        closing = left < CLOSED_BELOW
        barrier, barred = programme.columns(np.zeros(closing.sum())), programme.rows(upper=np.zeros(closing.sum()))
        programme.put(np.stack((self._toll_rows[links[closing]], barred)), barrier)
        programme.put(barred, switch[closing], -traffic.most_unserved_hours)

    def toll_part(self, links: Offsets, lanes: Floats, switch: Offsets | None = None) -> Offsets:
        """Tolls that are charged for these lanes, a row for each piece; with a switch, only where it is on."""
        programme, jump = self.programme, self.jump[:, links]
        part = programme.columns(self.blocks * lanes * self.lane_capacity[links], jump).reshape(jump.shape)
        programme.put(self._toll_rows[links], part)
        if switch is not None:
            rows = programme.rows(upper=0 * jump).reshape(jump.shape)
            programme.put(rows, part)
            programme.put(rows, switch, -jump)
        return part
