"""The solver process: it solves the jobs that its worker sends, one at a time, and never touches the database."""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NoReturn

from services.collector import shorten_full_collections
from services.errors import InputError
from services.jobs.leases import PackedIteration
from services.jobs.results import PackedResult
from services.questions import solve
from services.solving import Attempt, load_libraries, warm_up
from worker.lifeline import die_with_parent, take_stdin
from worker.messages import Crashed, News, Outcome, Refused, Solve, Solved


def main() -> NoReturn:
    die_with_parent()
    # A terminal or an init system signals every process at once. Stopping is the worker's decision.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # Short of memory, Linux then takes this, not the worker.
    # Whatever a library prints must not land among the pickles.
    answers, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)

    def tell(news: News) -> None:
        with sending:
            pickle.dump(news, answers)
            answers.flush()

    orders: queue.SimpleQueue[Solve] = queue.SimpleQueue()
    cancelled = threading.Event()
    # The libraries load before the listener waits. The kernels compile after, so that it can end a long compilation.
    load_libraries()
    threading.Thread(target=_listen, args=(take_stdin(), orders, cancelled), name="lifeline", daemon=True).start()
    warm_up()
    shorten_full_collections()
    while True:
        outcome = _solve(orders.get(), tell, cancelled.is_set)
        _return_freed_memory()
        tell(outcome)
        del outcome


def _return_freed_memory() -> None:
    """glibc holds on to what a job has freed, and the worker replaces a process that stays large."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _listen(incoming: BinaryIO, orders: queue.SimpleQueue[Solve], cancelled: threading.Event) -> NoReturn:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            if isinstance(order := pickle.load(incoming), Solve):
                cancelled.clear()
                orders.put(order)
            else:
                cancelled.set()
    os._exit(0)


def _solve(order: Solve, tell: Callable[[News], None], cancelled: Callable[[], bool]) -> Outcome:
    assignment, idle = order.assignment, set(threading.enumerate())
    try:
        job = assignment.job.unpack()
        result = solve(
            job,
            report=lambda iteration: tell(PackedIteration.of(iteration)),
            cancelled=cancelled,
            head_start=assignment.head_start(),
            threads=order.threads,
        )
        rechecked = assignment.recheck(job, result, Attempt(cancelled=cancelled, threads=order.threads))
        return Solved(PackedResult.of(result), rechecked, still_working=not idle.issuperset(threading.enumerate()))
    except InputError as error:
        return Refused(str(error))
    except MemoryError:
        return Crashed("The solver's machine ran out of memory. Use a smaller network or demand, or a larger machine.")
    except Exception as error:
        traceback.print_exc()
        return Crashed(
            f"The solver stopped on {type(error).__name__}: {str(error)[:500]}. Try another engine or method, "
            "and report the fault with the worker's log for this job's id."
        )


if __name__ == "__main__":
    main()
