"""API keys. A key is 256 random bits, so a plain hash is enough to store it safely."""

import hashlib
import secrets

from sqlalchemy import select
from sqlalchemy.orm import Session

from services.errors import InputError
from services.store import now
from services.store.tables import KeyRow


def create_key(session: Session, name: str, *, read_only: bool) -> tuple[KeyRow, str]:
    """The key's record, and the key itself, which cannot be had again."""
    if not name.isprintable() or not 0 < len(name) <= 200:
        raise InputError.at("name", "give from 1 to 200 printable characters.")
    key_id = secrets.token_hex(4)
    key = f"rh_{key_id}_{secrets.token_hex(32)}"
    row = KeyRow(id=key_id, name=name, digest=_digest(key), read_only=read_only, created_at=now(session))
    session.add(row)
    return row, key


def list_keys(session: Session) -> list[KeyRow]:
    return list(session.scalars(select(KeyRow).order_by(KeyRow.serial)))


def revoke_key(session: Session, id_or_name: str) -> KeyRow:
    keys = list_keys(session)
    found = [row for row in keys if row.id == id_or_name]
    found = found or [row for row in keys if row.name == id_or_name and row.revoked_at is None]
    if len(found) != 1:
        cause = "several keys have this name" if found else "no key has this id or name"
        raise InputError.at(id_or_name, f"{cause}. Give an id from `roadhold keys list`.")
    found[0].revoked_at = found[0].revoked_at or now(session)
    return found[0]


def find_key(session: Session, key: str) -> KeyRow | None:
    return session.scalar(select(KeyRow).where(KeyRow.digest == _digest(key), KeyRow.revoked_at.is_(None)))


def any_key_created(session: Session) -> bool:
    """Revoked keys count, so that revoking the last one does not open the service."""
    return session.scalar(select(KeyRow.serial).limit(1)) is not None


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
