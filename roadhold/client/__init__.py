"""The Python client of a Roadhold service."""

from roadhold.client.client import Client

__all__ = ["Client"]
