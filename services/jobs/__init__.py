"""Jobs, from submission to deletion."""

from services.jobs.ending import cancel_job
from services.jobs.reading import (
    job_request,
    list_jobs,
    load_finished,
    load_result,
    read_iterations,
    result_json,
    view_job,
)
from services.jobs.removing import delete_job
from services.jobs.submitting import submit_job

__all__ = [
    "cancel_job",
    "delete_job",
    "job_request",
    "list_jobs",
    "load_finished",
    "load_result",
    "read_iterations",
    "result_json",
    "submit_job",
    "view_job",
]
