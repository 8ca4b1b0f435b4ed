"""A ranking's losses, shared with other workers in batches."""

import hashlib
import json
import time
from collections.abc import Sequence
from dataclasses import astuple
from itertools import islice

from services.solving.board import Board, Request
from solver.disruption.exact_losses import Loss
from solver.disruption.sharing import Sharing, Stage
from solver.stopping import Stop

_MOST_WANTED_AT_ONCE = 200
_WAIT_SECONDS = 0.1


class BoardSharing(Sharing):
    def __init__(self, board: Board, threads: int) -> None:
        self._board, self._threads = board, threads

    def is_helped(self) -> bool:
        return self._board(Request()).is_helped

    def finish(self) -> None:
        self._board(Request(is_last=True))

    def losses(self, stage: Stage, units: Sequence[int], stop: Stop) -> list[Loss]:
        """Work out the batches that nobody has taken, and wait for the rest. Once stopped, only read what is there."""
        pending = _batches(stage, units)
        found: dict[int, Loss] = {}
        to_hand_in: dict[str, str] = {}
        while pending or to_hand_in:
            most_to_take = 0 if stop.interrupted() else self._threads
            reply = self._board(Request(to_hand_in, [*islice(pending, _MOST_WANTED_AT_ONCE)], most_to_take))
            to_hand_in = {}
            for name, answer in reply.answers.items():
                found |= {loss.unit: loss for loss in _decoded(answer)}
                del pending[name]
            if reply.taken:
                mine = [unit for name in reply.taken for unit in pending[name]]
                found |= {loss.unit: loss for loss in stage.losses(mine, stop)}
                whole = [name for name in reply.taken if all(unit in found for unit in pending[name])]
                to_hand_in = {name: _encoded([found[unit] for unit in pending.pop(name)]) for name in whole}
            elif pending and not reply.answers:
                if not most_to_take:
                    break
                time.sleep(_WAIT_SECONDS)
        return [found[unit] for unit in units if unit in found]


def _batches(stage: Stage, units: Sequence[int]) -> dict[str, Sequence[int]]:
    """Each is named by all that decides its answer, so solvers that have gone different ways cannot mix theirs up."""
    batches = [units[first : first + stage.units_a_batch] for first in range(0, len(units), stage.units_a_batch)]
    return {hashlib.sha256(json.dumps([stage.name, batch]).encode()).hexdigest(): batch for batch in batches}


def _encoded(losses: Sequence[Loss]) -> str:
    return json.dumps([astuple(loss) for loss in losses])


def _decoded(answer: str) -> list[Loss]:
    return [Loss(*figures) for figures in json.loads(answer)]
