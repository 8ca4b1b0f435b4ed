"""Every claim about a result, worded once. The terminal, the report and the page show these and word none."""

from services.documents import ResolvedJob, Result
from services.documents.result import Statement
from services.statements.assumed import assumptions
from services.statements.found import findings
from services.statements.headlines import headline_of
from services.statements.notices import notices_of
from services.statements.proved import proofs
from services.statements.verdict import economics_of

__all__ = ["LEADING", "stated"]

# The headline and the statements up to this many are the answer, and the rest qualify it.
LEADING = 3
# Traffic that has only begun to find its detours can show many times the true delay.
_UNSETTLED_ABOVE_GAP = 0.02


def _statements_of(job: ResolvedJob, result: Result) -> list[Statement]:
    """A headline and what was found; then what is proved; then what is assumed. Each is one sentence."""
    is_unsettled = (result.flow_gap or 0.0) > _UNSETTLED_ABOVE_GAP
    doubt = "; but the traffic had not settled, so these figures may be far off" * is_unsettled
    return [
        Statement(kind="found", text=f"{headline_of(job, result)}{doubt}."),
        *(Statement(kind="found", text=text) for text in findings(job, result)),
        *(Statement(kind="proved", text=text) for text in proofs(job, result)),
        *(Statement(kind="assumed", text=text) for text in assumptions(job)),
    ]


def stated(job: ResolvedJob, result: Result) -> Result:
    """The result with its statements, and a notice for each warning. What it already has is kept."""
    result = result.model_copy(update={"economics": result.economics or economics_of(job, result)})
    statements = result.statements or _statements_of(job, result)
    return result.model_copy(
        update={"notices": notices_of(result), "statements": statements, "credit": job.network.credit}
    )
