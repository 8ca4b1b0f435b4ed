"""Branch and cut: in each round the tree grows, while its lowest leaves are searched for the next round's cuts."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from solver.arrays import Flags, Floats, Offsets
from solver.disruption.interdiction import Disruption
from solver.expansion.branch_and_cut.node_lp import NodeLp
from solver.expansion.branch_and_cut.separation import Found, Separation
from solver.expansion.branch_and_cut.tree import Tree
from solver.expansion.master import Master, whole_plan
from solver.expansion.problem import Cut
from solver.flow.engine import Flow
from solver.stopping import Stop
from solver.threads import side_by_side


@dataclass(frozen=True)
class BranchAndCutParams:
    attacks_a_round: int = 4  # whatever the threads, so that these change no result
    solves_a_round: int = 80  # of the tree's; they take about as long as all the attacks, and run beside them
    root_rounds: int = 10  # before the first branch, which would be ill chosen from a few cuts
    # A leaf's own plan is the one that the cuts flatter most, so its cuts would say little about any other. The search
    # is made this share of the way from it to the centre, which at the root follows the leaf by the stride.
    root_pull: float = 0.7
    pull: float = 0.3
    stride: float = 0.3
    stalled_rounds: int = 3  # of searching a whole plan in vain, after which it is likely to be the best
    cuts_kept: int = 150  # the latest, for the master to go on from


PARAMS = BranchAndCutParams()


class BranchAndCut:
    """It raises the master's lower bound, and can be run again. Its course depends on its seed, and not on threads."""

    def __init__(self, master: Master, centre: Offsets, seed: int) -> None:
        self._master, self._centre, self._rounds = master, centre * 1.0, 0
        self._lp, self._separation = NodeLp(master), Separation(master.problem, seed)
        self._tree: Tree | None = None
        self._owners: dict[int, int] = {}  # the number of each stored cut's disruption, by slot
        self.latest_cuts = deque[Cut](maxlen=PARAMS.cuts_kept)
        self._store([(cut, None) for cut in master.cuts])

    def run(
        self, plan: Offsets, known: Sequence[Disruption], enough: float, threads: int, stop: Stop
    ) -> Offsets | None:
        """Take in some disruptions that are known to hurt a plan, and raise the bound as far as `enough`.

        Returns the whole plan that holds the bound lower, if it comes to one.
        """
        master, options, first, stalled = self._master, self._master.problem.options, self._rounds, 0
        demands = range(len(master.problem.demands))  # so that each has a cut from the start
        known = [*known, *((steps, demand) for steps, own in known[:1] for demand in demands if demand != own)]
        with stop.halt_flag() as halt:
            self._do([self._separation.retrial(plan * 1.0, one, halt) for one in known], threads)
            if not self._owners:
                return None
            tree = self._tree = self._tree or Tree(options, self._lp, master.lower_bound)
            master.raise_to(tree.bound)
            while master.lower_bound < enough and not stop.reason(self._rounds - first):
                self._round(tree, stalled > 0, threads, halt)
                master.raise_to(tree.bound)
                stalled = stalled + 1 if tree.is_stalled else 0
                if stalled > PARAMS.stalled_rounds:
                    return whole_plan(options, tree.low_plans(1)[0])
        return None

    def _round(self, tree: Tree, is_stalled: bool, threads: int, halt: Flags) -> None:
        """Search near the low leaves, or at the very plan that has stalled the tree, while it grows."""
        at_root, self._rounds = self._rounds < PARAMS.root_rounds, self._rounds + 1
        plans = tree.low_plans(1 if is_stalled else PARAMS.attacks_a_round)
        pull = 0.0 if is_stalled else PARAMS.root_pull if at_root else PARAMS.pull
        points = [(1 - pull) * plan + pull * self._centre for plan in plans]
        attacks = [self._attack(points[number % len(points)], halt) for number in range(PARAMS.attacks_a_round)]

        def grow() -> Found:
            tree.grow(PARAMS.solves_a_round, halt)
            return []

        self._do(attacks if at_root else [grow, *attacks], threads)
        if at_root:
            self._centre += PARAMS.stride * (plans[0] - self._centre)
            tree.solve_lowest()

    def _attack(self, counts: Floats, halt: Flags) -> Callable[[], Found]:
        """The search of a plan, from the disruptions whose cuts are highest there."""
        highest = np.zeros(len(self._separation))
        np.maximum.at(highest, [*self._owners.values()], self._lp.cuts_at(counts)[[*self._owners]])
        return self._separation.attack(counts, np.argsort(-highest, kind="stable"), halt)

    def _do(self, tasks: Sequence[Callable[[], Found]], threads: int) -> None:
        """Run tasks side by side. Their cuts are stored only afterwards, so that none depends on another."""
        found = [*chain(*side_by_side(lambda task: task(), tasks, threads))]
        self.latest_cuts.extend(cut for cut, _ in found)
        self._store(found)

    def _store(self, found: Sequence[tuple[Cut, Flow | None]]) -> None:
        numbers = [self._separation.number((cut.steps, cut.demand), flow) for cut, flow in found]
        if found:
            slots = self._lp.add([cut for cut, _ in found]).tolist()
            self._owners.update(zip(slots, numbers[-len(slots) :], strict=True))
