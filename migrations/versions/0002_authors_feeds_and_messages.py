"""Who made each thing; schedules' feeds, messages and baselines."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for table in ("documents", "jobs", "schedules"):
        op.add_column(table, sa.Column("created_by", sa.JSON(none_as_null=True)))
    op.add_column("schedules", sa.Column("feeds", sa.JSON(none_as_null=True)))
    op.add_column("schedules", sa.Column("notify", sa.JSON(none_as_null=True)))
    op.add_column("schedules", sa.Column("service_url", sa.Text()))
    op.add_column("heartbeats", sa.Column("ballast", sa.LargeBinary()))
    with op.batch_alter_table("deliveries") as deliveries:
        deliveries.add_column(sa.Column("channel", sa.Text(), nullable=False, server_default="webhook"))
        deliveries.drop_constraint("uq_deliveries_job_id_event", type_="unique")
        deliveries.create_unique_constraint(
            "uq_deliveries_job_id_event_channel_url", ["job_id", "event", "channel", "url"]
        )
    op.create_table(
        "baselines",
        sa.Column("schedule_id", sa.Text(), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("digests", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("time_limit", sa.Double(), nullable=False),
        sa.Column("outline", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["schedule_id"], ["schedules.id"], name="fk_baselines_schedule_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("schedule_id", name="pk_baselines"),
    )
