"""The solver process: it solves the jobs that its worker sends, one at a time, and never touches the database."""

import os
import pickle
import queue
import signal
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
from services.questions import question_of, solve
from services.solving import Attempt, load_libraries, warm_up
from services.solving.board import Board, Reply, Request
from solver.memory import return_freed_memory
from worker.lifeline import die_with_parent, take_stdin
from worker.messages import Crashed, Help, Helped, News, Outcome, Refused, Solve, Solved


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

    def board(request: Request) -> Reply:
        tell(request)
        return replies.get()

    orders: queue.SimpleQueue[Solve | Help] = queue.SimpleQueue()
    replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
    cancelled = threading.Event()
    # The libraries load before the listener waits. The kernels compile after, so that it can end a long compilation.
    load_libraries()
    listening = (take_stdin(), orders, replies, cancelled)
    threading.Thread(target=_listen, args=listening, name="lifeline", daemon=True).start()
    warm_up()
    shorten_full_collections()
    while True:
        outcome = _carry_out(orders.get(), tell, board, cancelled.is_set)
        return_freed_memory()  # the worker replaces a process that stays large
        tell(outcome)
        del outcome


def _listen(
    incoming: BinaryIO,
    orders: queue.SimpleQueue[Solve | Help],
    replies: queue.SimpleQueue[Reply],
    cancelled: threading.Event,
) -> NoReturn:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            if isinstance(order := pickle.load(incoming), Solve | Help):
                cancelled.clear()
                orders.put(order)
            elif isinstance(order, Reply):
                replies.put(order)
            else:
                cancelled.set()
    os._exit(0)


def _carry_out(
    order: Solve | Help, tell: Callable[[News], None], board: Board, cancelled: Callable[[], bool]
) -> Outcome | Helped:
    try:
        return _solve(order, tell, board, cancelled) if isinstance(order, Solve) else _help(order, board)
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


def _solve(order: Solve, tell: Callable[[News], None], board: Board, cancelled: Callable[[], bool]) -> Solved:
    assignment, idle = order.assignment, set(threading.enumerate())
    job = assignment.job.unpack()
    result = solve(
        job,
        report=lambda iteration: tell(PackedIteration.of(iteration)),
        cancelled=cancelled,
        head_start=assignment.head_start(),
        threads=order.threads,
        board=board,
    )
    rechecked = assignment.recheck(job, result, Attempt(cancelled=cancelled, threads=order.threads))
    return Solved(PackedResult.of(result), rechecked, still_working=not idle.issuperset(threading.enumerate()))


def _help(order: Help, board: Board) -> Helped:
    job = order.job.unpack()
    question_of(job).help(job, Attempt(threads=order.threads, board=board))
    return Helped()


if __name__ == "__main__":
    main()
