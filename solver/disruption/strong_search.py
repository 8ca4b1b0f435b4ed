"""The default method: a search that raises the worst case found, and a prover that closes in from above."""

from dataclasses import dataclass, replace
from itertools import count

from solver.disruption.annealing.search import Annealing
from solver.disruption.assessment import Assessment, Report, Settings, WarmStart, unless_refuted, unreported
from solver.disruption.detours.search import DetourSearch
from solver.disruption.enumeration import Enumeration
from solver.disruption.interdiction import Interdiction
from solver.disruption.proof.prover import Prover
from solver.disruption.search import Search
from solver.disruption.undisrupted import undisrupted_flows
from solver.stopping import Reason, Stop

# The first that suits a problem searches it.
SEARCHES: tuple[type[Search], ...] = (Enumeration, Annealing, DetourSearch)


@dataclass(frozen=True)
class StrongSearchParams:
    rounds_before_proof: int = 30  # rounds with no gain, after which a thread goes to the upper bound
    time_share_before_proof: float = 0.2  # or this share of the time, if the search is still gaining
    proof_time_share: float = 0.8  # of the time left, where one thread must serve the search too
    prover_exit_seconds: float = 0.7  # HiGHS may take longer to look up, but its last bound is already in hand
    poll_seconds: float = 0.05
    polls_between_reports: int = 20  # while only the prover is working


PARAMS = StrongSearchParams()


def search_for(interdiction: Interdiction) -> type[Search]:
    return next(search for search in SEARCHES if search.suits(interdiction))


def strong_search(
    interdiction: Interdiction,
    start: WarmStart,
    settings: Settings,
    stop: Stop,
    report: Report = unreported,
    brief: bool = False,
) -> Assessment:
    """The worst case found, and its upper bound. A `brief` search has only the quick bound, unless it is tiny."""
    with stop.halt_flag() as halt:
        undisrupted = undisrupted_flows(interdiction, start.undisrupted, halt, settings.threads)
        search = search_for(interdiction)(interdiction, undisrupted, halt, settings.seed, earlier=start.search)
        search.begin(start.known, settings.threads)
        prover = Prover(search, stop)
        try:
            reason = _alternate(search, prover, settings.threads, stop, report, brief)
        finally:
            prover.dismissed = True
    if prover.is_alive():
        prover.join(PARAMS.prover_exit_seconds)
    if prover.failure:
        raise prover.failure
    settled = reason in ("proved", "converged") or search.is_settled
    return Assessment(search.found, prover.upper_bound, reason, settled, search, search.unsolved_hours)


def _alternate(search: Search, prover: Prover, threads: int, stop: Stop, report: Report, brief: bool) -> Reason:
    tiny, counted = search.interdiction.is_tiny, stop.max_iterations is not None
    search_alone = stop if counted else stop.within(PARAMS.time_share_before_proof)
    proof_to_start = (tiny or not brief) and Prover.suits(search) and not isinstance(search, Enumeration)
    # A counted run must repeat exactly, so there the search and the prover take turns.
    in_turns = threads < 2 or counted or tiny
    for iteration in count(1):
        trial = search.advance(threads - prover.is_alive())
        stalled = search.rounds_without_gain >= (1 if tiny else PARAMS.rounds_before_proof)
        if proof_to_start and (stalled or search.is_exhausted(brief) or search_alone.interrupted()):
            share = PARAMS.proof_time_share if threads < 2 else 1
            prover.stop, proof_to_start = replace(stop.within(share), max_iterations=stop.max_iterations), False
            if not stop.interrupted():
                prover.start()
        if prover.is_alive() and (in_turns or search.is_exhausted(brief)):
            _wait(prover, stop, until_news=not counted)
        search.adopt([prover.finds.get() for _ in range(prover.finds.qsize())], 1)
        upper_bound = unless_refuted(prover.upper_bound, search.worst.flow.lower_bound)
        report(trial, search.worst, upper_bound)
        if stop.proves(search.worst.flow.lower_bound, upper_bound):
            return "proved"
        if reason := stop.reason(iteration):
            return reason
        if search.is_exhausted(brief) and not prover.is_alive():
            break
    return "converged"


def _wait(prover: Prover, stop: Stop, until_news: bool) -> None:
    before = prover.upper_bound
    for polls in count(1):
        prover.join(PARAMS.poll_seconds)
        news = polls >= PARAMS.polls_between_reports and prover.upper_bound != before
        if not prover.is_alive() or stop.interrupted() or (until_news and news):
            return
