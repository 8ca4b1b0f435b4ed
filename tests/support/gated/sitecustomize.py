"""For a service's processes: every ranking counts as large, and a solver can be held in one of its whole solves.

A solver that finds a file `hold PID` or `hold all` in the folder GATES, having done a few whole solves, writes
`held PID` and waits until the file goes or it is stopped. It notes each unit that it has solved in `solved PID`.
"""

import os
import sys
import time
from pathlib import Path

from services.questions.ranking import size

size._LARGE_ABOVE_SECONDS = 0

if "worker.solver_main" in sys.orig_argv:
    from solver.disruption.exact_losses import ExactLosses

    gates, exact_losses, solved = Path(os.environ["GATES"]), ExactLosses.of, []

    def gated(exact, units, stop):
        holds = [gates / f"hold {os.getpid()}", gates / "hold all"]
        while len(solved) >= 2 and any(hold.exists() for hold in holds) and not stop.interrupted():
            (gates / f"held {os.getpid()}").touch()
            time.sleep(0.05)
        losses = exact_losses(exact, units, stop)
        solved.extend(loss.unit for loss in losses)
        (gates / f"solved {os.getpid()}").write_text(" ".join(map(str, solved)))
        return losses

    ExactLosses.of = gated
