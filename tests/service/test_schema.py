from importlib.resources import files

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, exc, inspect, text

from services.errors import InputError
from services.store import open_database
from services.store.schema import REVISION
from services.store.tables import Base
from tests.support import towns
from tests.support.service import settings_for


def test_the_migrations_make_the_models_schema(client):
    assert ScriptDirectory(str(files("migrations"))).get_heads() == [REVISION]
    with client.app.state.database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": True})
        assert compare_metadata(context, Base.metadata) == []
        # Alembic does not compare checks. Postgres rewrites their text, so that is compared on SQLite.
        for table in Base.metadata.sorted_tables:
            stated = {one.name: str(one.sqltext) for one in table.constraints if isinstance(one, CheckConstraint)}
            made = {one["name"]: one["sqltext"] for one in inspect(connection).get_check_constraints(table.name)}
            assert made == stated if connection.dialect.name == "sqlite" else made.keys() == stated.keys()


def test_the_schema_refuses_a_job_that_succeeded_with_no_result(client):
    towns.submit(client, towns.job())
    with pytest.raises(exc.IntegrityError, match="success_has_result"), client.app.state.database.engine.begin() as db:
        db.execute(text("UPDATE jobs SET status = 'succeeded', finished_at = created_at"))


def test_a_newer_schema_is_left_alone(client):
    with client.app.state.database.engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    assert client.get("/readyz").status_code == 503
    with pytest.raises(InputError, match="newer Roadhold"):
        open_database(client.app.state.settings, upgrade=True)


def test_postgres_is_migrated_only_on_request(tmp_path, postgres):
    with pytest.raises(InputError, match="roadhold migrate"):
        open_database(settings_for(tmp_path, database_url=postgres.new_database()))
    with pytest.raises(InputError, match="does not exist") as refusal:
        open_database(settings_for(tmp_path, database_url=postgres.url("absent").replace("@", ":hunter2@")))
    assert "hunter2" not in str(refusal.value)
