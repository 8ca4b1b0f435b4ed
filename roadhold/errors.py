"""What the client raises."""

from collections.abc import Sequence

from services.errors import Fault

_BAD_REQUESTS = frozenset({400, 401, 403, 404, 409, 413, 415, 422})


class RoadholdError(Exception):
    """The service refused a request or could not be reached, or a job failed.

    `status` is the HTTP status, or None if there was none. `faults` names each field, link or row at fault.
    """

    def __init__(self, detail: str, status: int | None = None, faults: Sequence[Fault] = ()) -> None:
        self.detail, self.status, self.faults = detail, status, list(faults)
        super().__init__("\n".join(self.lines))

    @property
    def lines(self) -> list[str]:
        return [str(fault) for fault in self.faults] or [self.detail]

    @property
    def is_bad_request(self) -> bool:
        """Whether the sender has something to mend, as opposed to waiting or telling the operator."""
        return self.status in _BAD_REQUESTS
