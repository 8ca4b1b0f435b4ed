"""Which roads are critical?"""

from typing import TYPE_CHECKING

from services.documents import ResolvedJob, Result
from services.questions.model_check import solve_and_check
from services.questions.ranking import size, statements, tables
from services.questions.worst_case import Searching
from services.solving import Attempt

if TYPE_CHECKING:
    from services.outputs.report.content import Body
    from services.outputs.report.subject import Subject


class Ranking(Searching):
    topic = "Road ranking"
    main_table = "ranking"

    headline_figure = staticmethod(statements.headline_figure)
    headline = staticmethod(statements.headline)
    findings = staticmethod(statements.findings)
    tiles = staticmethod(statements.tiles)
    link_columns = staticmethod(tables.link_columns)
    tables = staticmethod(tables.tables)

    def solve(self, job: ResolvedJob, attempt: Attempt) -> Result:
        from services.questions.ranking.solving import answer
        from services.questions.worst_case.solving import answer as worst_case
        from services.questions.worst_case.solving import with_isolation

        return solve_and_check(job, attempt, with_isolation(answer), worst_case)

    def seats(self, job: ResolvedJob) -> int:
        return size.SEATS if size.is_large(job) else 0

    def help(self, job: ResolvedJob, attempt: Attempt) -> None:
        from services.questions.ranking.solving import help_with

        help_with(job, attempt)

    def proofs(self, job: ResolvedJob, result: Result) -> list[str]:
        return statements.proofs(job, result)

    def live_layers(self, has_trips: bool, has_scenario: bool) -> dict[str, str]:
        return super().live_layers(has_trips, has_scenario) | tables.LIVE_LAYERS

    def report(self, subject: "Subject") -> "Body":
        from services.questions.ranking.report import body

        return body(subject)
