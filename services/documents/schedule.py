"""The schedule document: a job to repeat, and when."""

from pydantic import Field

from services.documents.fields import Amount, Id, Spellchecked
from services.documents.job import Job, WebhookUrl

DEFAULT_THRESHOLD = 0.05


class Alert(Spellchecked):
    """Where to call when a run worsens or fails."""

    webhook: WebhookUrl
    threshold: Amount = Field(
        DEFAULT_THRESHOLD, description="Call when changed inputs raise vehicle-hours by more than this share."
    )


class Schedule(Spellchecked):
    name: Id
    cron: Id = Field(description="Five fields: minute, hour, day of month, month, day of week.")
    timezone: Id = Field("UTC", description="An IANA name, such as America/Chicago.")
    job: Job = Field(description="Inputs given by name take their newest version at each run.")
    enabled: bool = True
    alert: Alert | None = None


class ScheduleChange(Spellchecked):
    """The fields to replace. A null alert removes it; any other null changes nothing."""

    name: Id | None = None
    cron: Id | None = None
    timezone: Id | None = None
    job: Job | None = None
    enabled: bool | None = None
    alert: Alert | None = None
