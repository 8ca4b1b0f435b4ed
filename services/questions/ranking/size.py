"""Which rankings are large enough to be shared among workers."""

from services.documents import ResolvedJob
from services.documents.time_limits import search_seconds

# Below this size, a second worker would take about as long to load the job as the first takes to finish it.
_LARGE_ABOVE_SECONDS = 120.0
# With this many more workers, the losses are done well before the search that runs beside them.
SEATS = 7


def is_large(job: ResolvedJob) -> bool:
    """By the size of its network and demand, which the default time limit measures. Its own limit does not count."""
    return bool(job.demands) and search_seconds(job.network, job.demands) > _LARGE_ABOVE_SECONDS
