"""Each road lost alone, beside a brief search for the worst case."""

from collections.abc import Iterator

from services.documents import ResolvedJob, Result
from services.documents.result import Notice
from services.questions.ranking.losses import RankedUnits
from services.questions.ranking.sharing import BoardSharing
from services.questions.worst_case import solving as worst_case
from services.solving import Attempt
from services.solving.run import Run, start
from solver.disruption.final_flows import Outcome
from solver.disruption.ranking import Ranking, help_rank, rank
from solver.disruption.sharing import ALONE, Sharing


def answer(run: Run) -> tuple[Result, Outcome]:
    source, units = run.source, RankedUnits(run.source)
    found = rank(units.problem(), run.earlier.disruptions, run.settings, run.stop, run.log_search, _sharing(run))
    worst = found.worst_case.outcome
    result = worst_case.result_of(source, found.worst_case, source.nothing, _notices(found, run.stop.cancelled()))
    result.ranking = units.ranking(found.losses, found.undisrupted, worst.disrupted.steps)
    if found.together:
        result.one_at_a_time = worst_case.other(source, found.together, source.nothing, worst)
    return result, worst


def help_with(job: ResolvedJob, attempt: Attempt) -> None:
    run = start(job, attempt, time_share=1.0)
    help_rank(RankedUnits(run.source).problem(), run.settings, run.stop, _sharing(run))


def _sharing(run: Run) -> Sharing:
    return BoardSharing(run.board, run.settings.threads) if run.board else ALONE


def _notices(answer: Ranking, was_stopped: bool) -> Iterator[Notice]:
    cause, way_out = ("The job was stopped", "") if was_stopped else ("Time ran out", " Raise time_limit.")
    if answer.left_out:
        count = f"{answer.left_out:,} least used of {answer.left_out + len(answer.losses):,}"
        yield Notice(code="ranking_incomplete", message=f"{cause}: the {count} are not ranked.{way_out}")
    elif answer.unconfirmed:
        message = f"{cause}: {answer.unconfirmed:,} of the top of the ranking are only estimated.{way_out}"
        yield Notice(code="ranking_incomplete", message=message)
    elif answer.is_hurried:
        message = f"{cause}: some roads near the top were not checked closely, so the order may be off.{way_out}"
        yield Notice(code="ranking_incomplete", message=message)
    if not answer.worst_case.settled:
        message = (
            "The worst case beside the ranking comes from a brief search. A job that asks for the worst case "
            "alone (assess) may find a worse one."
        )
        yield Notice(code="brief_search", message=message)
