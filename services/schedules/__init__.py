"""Jobs that repeat."""

from services.schedules.records import (
    change_schedule,
    create_schedule,
    delete_schedule,
    list_schedules,
    send_test_message,
    view_schedule,
    without_secrets,
)
from services.schedules.runs import due_schedules, fire, follow_the_clock, latest_succeeded, list_runs, run_now

__all__ = [
    "change_schedule",
    "create_schedule",
    "delete_schedule",
    "due_schedules",
    "fire",
    "follow_the_clock",
    "latest_succeeded",
    "list_runs",
    "list_schedules",
    "run_now",
    "send_test_message",
    "view_schedule",
    "without_secrets",
]
