"""Add series of one-way sights and their alarms, and let a webhook choose its events."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy import BigInteger, Date, Double, LargeBinary, Text, Uuid
from sqlalchemy.dialects.postgresql import ARRAY

revision = "0007"
down_revision = "0006"

_TIME = sa.DateTime(timezone=True)
_TABLES = (
    "series_jobs",
    "series_changes",
    "series_files",
    "series_file_days",
    "series_states",
    "series_results",
    "series_days",
    "series_checkpoints",
    "series_computations",
    "alarms",
)
_APPEND_ONLY = ("series_changes", "series_computations")
_RESULTS = (
    *(
        f"{name}{end}"
        for name in (
            "corrected_distance_m",
            "along_mm",
            "across_mm",
            "up_mm",
            "east_mm",
            "north_mm",
        )
        for end in ("", "_u", "_u_repeatability")
    ),
    *("displacement_mm", "displacement_mm_u", "velocity_mm_per_day", "velocity_mm_per_day_u"),
    "displayed_distance_m",
)


def upgrade() -> None:
    _create_input_tables()
    _create_computed_tables()
    for table in _APPEND_ONLY:
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
    op.add_column("idempotency_keys", sa.Column("series_id", Uuid))
    op.create_foreign_key(
        "idempotency_keys_series_id_fk", "idempotency_keys", "series", ["series_id"], ["id"]
    )
    op.alter_column("idempotency_keys", "revision_id", nullable=True)
    events = "{revision.done,revision.failed}"
    op.add_column(
        "webhooks", sa.Column("events", ARRAY(Text), nullable=False, server_default=events)
    )


def downgrade() -> None:
    op.drop_column("webhooks", "events")
    op.execute("DELETE FROM idempotency_keys WHERE revision_id IS NULL")
    op.drop_column("idempotency_keys", "series_id")
    op.alter_column("idempotency_keys", "revision_id", nullable=False)
    for table in (*_TABLES, "series"):
        op.drop_table(table)


def _create_input_tables() -> None:
    op.create_table(
        "series",
        *_required(id=Uuid, team_id=BigInteger, name=Text, version=BigInteger),
        _serial("key"),
        _now("created_at"),
        *_optional(withdrawn_at=_TIME, withdrawal_reason=Text),
        sa.PrimaryKeyConstraint("id", name="series_pk"),
        sa.UniqueConstraint("key", name="series_key_unique"),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="series_team_id_fk"),
    )
    _index("series", "team_id")
    _table(
        "series_jobs",
        ["series_key"],
        *_required(status=Text, queue=Text, attempts=BigInteger),
        _now("rung_at"),
        *_optional(lease_until=_TIME, finished_at=_TIME, error=Text),
    )
    _table(
        "series_changes",
        ["series_key", "version"],
        *_required(version=BigInteger, kind=Text, details=sa.JSON, token_id=Uuid, author=Text),
        *_required(created_at=_TIME, sha256=Text),
        *_optional(reason=Text, acts_from=_TIME),
        sa.ForeignKeyConstraint(["token_id"], ["tokens.id"], name="series_changes_token_id_fk"),
    )
    _index("series_changes", "series_key", postgresql_where=sa.text("kind <> 'files'"))
    _table(
        "series_files",
        ["series_key", "number"],
        *_required(number=BigInteger, version=BigInteger, role=Text, name=Text, sha256=Text),
        *_required(size_bytes=BigInteger, original_sha256=Text, status=Text, contents=sa.JSON),
        *_optional(grown_from=BigInteger, ended_version=BigInteger, days_sha256=Text),
        *_optional(first_time=_TIME, last_time=_TIME),
        sa.ForeignKeyConstraint(
            ["original_sha256"], ["originals.sha256"], name="series_files_original_sha256_fk"
        ),
    )
    _index("series_files", "series_key", "name")
    _index("series_files", "series_key", "sha256")
    _table(
        "series_file_days",
        ["series_key", "file_number", "part", "day"],
        *_required(file_number=BigInteger, part=Text, day=Date, last_time=_TIME, sha256=Text),
        *_required(parquet=LargeBinary),
    )
    _index("series_file_days", "series_key", "day")


def _create_computed_tables() -> None:
    _table(
        "series_states",
        ["series_key"],
        *_required(version=BigInteger, row_count=BigInteger),
        *_required(stations=sa.JSON, targets=sa.JSON, judged_until=sa.JSON, heard_at=sa.JSON),
        *_optional(software_version=Text, first_time=_TIME, last_time=_TIME, silent_at=_TIME),
    )
    _index("series_states", "silent_at")
    _table(
        "series_results",
        ["series_key", "time", "station", "target"],
        *_required(time=_TIME, station=Text, target=Text),
        *_optional(**dict.fromkeys(_RESULTS, Double), flags=Text),
    )
    _index("series_results", "series_key", "target", "time")
    _table(
        "series_days",
        ["series_key", "day"],
        *_required(day=Date, events=sa.JSON, warnings=sa.JSON, sha256=Text),
    )
    _table("series_checkpoints", ["series_key", "day"], *_required(day=Date, content=LargeBinary))
    _table(
        "series_computations",
        ["id"],
        _serial("id"),
        _now("created_at"),
        *_required(from_version=BigInteger, version=BigInteger, is_new_software=sa.Boolean),
        *_required(software_version=Text, method_version=Text),
        *_required(first_time=_TIME, last_time=_TIME, revised_days=sa.JSON),
    )
    _index("series_computations", "series_key", "last_time")
    _table(
        "alarms",
        ["id"],
        _serial("id"),
        *_required(
            kind=Text, station=Text, time=_TIME, value=Double, limit=Double, raised_at=_TIME
        ),
        *_optional(target=Text, cleared_at=_TIME),
        *_optional(acknowledged_by=Text, acknowledged_at=_TIME, note=Text),
    )
    _index("alarms", "series_key", "id")


def _table(name: str, key: list[str], *parts: Any) -> None:
    """One that belongs to a series."""
    op.create_table(
        name,
        *_required(series_key=BigInteger),
        *parts,
        sa.PrimaryKeyConstraint(*key, name=f"{name}_pk"),
        sa.ForeignKeyConstraint(["series_key"], ["series.key"], name=f"{name}_series_key_fk"),
    )


def _index(table: str, *columns: str, **options: Any) -> None:
    op.create_index("_".join((table, *columns, "index")), table, list(columns), **options)


def _required(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def _optional(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in types.items()]


def _serial(name: str) -> sa.Column[int]:
    return sa.Column(name, BigInteger, sa.Identity(), nullable=False)


def _now(name: str) -> sa.Column[Any]:
    return sa.Column(name, _TIME, server_default=sa.text("now()"), nullable=False)
