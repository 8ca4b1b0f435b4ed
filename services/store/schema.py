"""Bringing a database to this version's schema."""

import time
from importlib.resources import files

from sqlalchemy import Connection, exc, inspect, text

from services.errors import InputError
from services.settings import Settings
from services.store.database import Database, lock

# The newest migration. Stated here so that starting a process need not import Alembic.
REVISION = "0007"
_MIGRATION_LOCK_SECONDS = 1800


def open_database(settings: Settings, *, upgrade: bool = False) -> Database:
    """A database with the right schema. SQLite is migrated at once; Postgres, which others share, only if asked."""
    database = Database(settings)
    try:
        with database.engine.connect() as connection:
            found = revision(connection)
        if found is not None and found > REVISION:
            raise InputError.at("database", f"its schema ({found}) is from a newer Roadhold. Upgrade this one.")
        if found != REVISION:
            if not upgrade and database.engine.dialect.name != "sqlite":
                raise InputError.at("database", "its schema is missing or out of date. Run `roadhold migrate`.")
            migrate(database)
    except exc.DatabaseError as error:
        cause = str(error.orig).strip().splitlines()[0]
        way_out = "Check ROADHOLD_DATABASE_URL." if settings.database_url else "Check the data folder."
        raise InputError.at(f"database {database.engine.url}", f"cannot be opened: {cause}. {way_out}") from None
    return database


def revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def migrate(database: Database) -> None:
    """Apply every migration in one transaction. Several processes may try at once."""
    from alembic import command
    from alembic.config import Config

    with database.engine.connect() as connection:
        if connection.dialect.name == "sqlite":
            use_write_ahead_log(connection)
            # SQLite changes a constraint by copying the table and dropping the old one, which would delete every row
            # that refers to it. So this connection goes without foreign keys, and is not used again.
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.detach()
        else:
            from services.store.postgres import wait_at_most

            connection.begin()
            wait_at_most(connection, _MIGRATION_LOCK_SECONDS)
        lock(connection)
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
        command.upgrade(config, "head")
        connection.commit()


def use_write_ahead_log(connection: Connection) -> None:
    """SQLite does not wait for its lock when it changes journal, so the waiting is done here."""
    for tries_left in reversed(range(100)):
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL").all()
            return
        except exc.OperationalError as error:
            if not tries_left or "locked" not in str(error.orig):
                raise
            time.sleep(0.1)
