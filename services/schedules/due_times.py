"""When a cron expression is next due."""

import difflib
from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from services.errors import InputError

_EXAMPLE = 'Give five fields, such as "0 2 * * *" for 02:00 each night.'


def next_due(cron: str, timezone: str, after: datetime) -> datetime:
    """The first due time later than `after`. A set hour that the clocks skip or repeat is due once that day."""
    if timezone not in _zones():
        near = difflib.get_close_matches(timezone, _zones(), n=1, cutoff=0.5) or ["America/Chicago"]
        raise InputError.at("timezone", f'"{timezone}" is not an IANA time zone. Give one such as "{near[0]}".')
    if len(cron.split()) != 5:
        raise InputError.at("cron", f'"{cron}" is not a cron expression. {_EXAMPLE}')
    try:
        for local in CronSim(cron, after.astimezone(ZoneInfo(timezone))):
            # In the repeated hour, a later time on the wall may be an earlier moment.
            if (due := local.astimezone(UTC)) > after:
                return due
    except (CronSimError, ValueError) as error:
        raise InputError.at("cron", f'"{cron}" cannot be read: {str(error).lower()}. {_EXAMPLE}') from None
    raise InputError.at("cron", f'"{cron}" is never due. {_EXAMPLE}')


@cache
def _zones() -> set[str]:
    return available_timezones() - {"localtime"}
