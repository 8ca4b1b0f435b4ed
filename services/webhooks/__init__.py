"""Signed webhooks: stored with the event that causes them, and sent by the scheduler."""

from services.webhooks.outbox import list_deliveries, owe
from services.webhooks.targets import check_target

__all__ = ["check_target", "list_deliveries", "owe"]
