"""The database, which is the only record of documents, jobs and schedules. Services use a session and never commit."""

from services.store.database import UNREACHABLE, Database, author, is_disk_full, lock, now
from services.store.paging import Slice, newest_first
from services.store.schema import migrate, open_database

__all__ = [
    "UNREACHABLE",
    "Database",
    "Slice",
    "author",
    "is_disk_full",
    "lock",
    "migrate",
    "newest_first",
    "now",
    "open_database",
]
