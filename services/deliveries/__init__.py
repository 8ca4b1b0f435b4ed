"""Webhooks for programs and messages for people: stored with the event that causes them, and sent by the scheduler."""

from services.deliveries.outbox import list_deliveries, owe_message, owe_webhook

__all__ = ["list_deliveries", "owe_message", "owe_webhook"]
