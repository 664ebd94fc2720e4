"""Add the spreads of readings, adjusted heights, visits, teams' logos, and what other readers see.

A withdrawal gets a reason that can be corrected, and the search gets the title block.
"""

import re
import unicodedata
from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY

revision = "0006"
down_revision = "0005"

_SPREADS = ("distance_spread1_m", "distance_spread2_m", "z_spread1_arcsec", "z_spread2_arcsec",
            "N_spread1", "N_spread2")  # fmt: skip
_HEIGHT_TESTS = ("height_misclosure_m", "height_w")
_HEATING = ("thermometer_heating_k", "thermometer_heating_k_u")


def upgrade() -> None:
    for name in _SPREADS:
        op.add_column("epochs", sa.Column(name, sa.Double()))
    for name in _HEIGHT_TESTS:
        op.add_column("lines", sa.Column(name, sa.Double()))
    op.add_column("summaries", sa.Column("adjusted_heights", sa.JSON()))
    op.create_table(
        "team_logos",
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("png", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("team_id", name="team_logos_pk"),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="team_logos_team_id_fk"),
    )
    _add_visits_and_heating()
    _add_withdrawal_reasons()
    _add_teams_of_records()
    op.execute("ALTER TABLE revisions DISABLE TRIGGER append_only")
    _add_used_settings()
    _add_titles_to_the_search()
    op.execute("ALTER TABLE revisions ENABLE TRIGGER append_only")


def downgrade() -> None:
    for name in _SPREADS:
        op.drop_column("epochs", name)
    for name in _HEIGHT_TESTS:
        op.drop_column("lines", name)
    op.drop_column("summaries", "adjusted_heights")
    for name in _HEATING:
        op.drop_column("lines", name)
    op.drop_table("visits")
    op.drop_table("team_logos")
    op.drop_column("revisions", "used_settings")
    op.drop_column("campaigns", "withdrawal_reason")
    op.drop_column("records", "team")


def _add_visits_and_heating() -> None:
    for name in _HEATING:
        op.add_column("lines", sa.Column(name, sa.Double()))
    numbers = """
        corrected_distance_m corrected_distance_m_u corrected_distance_m_u_lasting
        distance_change_m distance_change_m_u
        height_difference_m height_difference_m_u height_difference_m_u_lasting
        height_change_m height_change_m_u"""
    op.create_table(
        "visits",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("visit", sa.BigInteger(), nullable=False),
        sa.Column("line", sa.BigInteger()),
        *(sa.Column(name, sa.Text()) for name in ("from", "to")),
        *(sa.Column(name, sa.DateTime(timezone=True)) for name in ("first_time", "last_time")),
        sa.Column("epochs", sa.BigInteger()),
        *(sa.Column(name, sa.Double()) for name in numbers.split()),
        *(sa.Column(name, sa.Text()) for name in ("flags", "equipment", "calibration")),
        sa.PrimaryKeyConstraint("revision_id", "visit", name="visits_pk"),
        sa.ForeignKeyConstraint(["revision_id"], ["revisions.id"], name="visits_revision_id_fk"),
    )
    op.execute(
        "CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON visits "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
    )


def _add_withdrawal_reasons() -> None:
    op.add_column("campaigns", sa.Column("withdrawal_reason", sa.Text()))
    op.execute("""
        UPDATE campaigns SET withdrawal_reason = (
            SELECT details ->> 'reason' FROM audit_events
            WHERE team_id = campaigns.team_id AND action = 'campaign.withdrawn'
                AND details ->> 'campaign' = campaigns.id::text
            ORDER BY id DESC LIMIT 1)
        WHERE withdrawn_at IS NOT NULL""")


def _add_teams_of_records() -> None:
    op.add_column("records", sa.Column("team", sa.Text()))
    op.execute("""
        UPDATE records SET team = teams.name FROM revisions, campaigns, teams
        WHERE revisions.id = revision_id AND campaigns.id = campaign_id AND teams.id = team_id""")
    op.alter_column("records", "team", nullable=False)


def _add_used_settings() -> None:
    """Of older revisions, only `columns` and `sheet` need it. It is no part of a digest."""
    op.add_column(
        "revisions",
        sa.Column("used_settings", ARRAY(sa.Text()), nullable=False, server_default="{}"),
    )
    connection = op.get_bind()
    stated = sa.text("""
        SELECT id, software_version, settings, warnings FROM revisions
        WHERE settings ->> 'sheet' IS NOT NULL OR settings ->> 'columns' <> '{}'""")
    store = sa.text("UPDATE revisions SET used_settings = :used WHERE id = :id")
    for row in connection.execute(stated).all():
        connection.execute(store, {"id": row.id, "used": _used_settings(connection, row)})


def _used_settings(connection: sa.Connection, row: Any) -> list[str]:
    """A name was used if a file begins with it, or if 0.2.0 did not warn that it had no effect."""
    in_a_file = sa.text("""
        SELECT count(*) FROM revision_files JOIN original_chunks USING (sha256)
        WHERE revision_id = :id AND original_chunks.position = 0
            AND position(:name IN substring(content FOR 65536)) > 0""")
    idle = {"columns", "sheet"} if row.software_version.startswith("0.1.") else set()
    for warning in row.warnings:
        if warning["message"].startswith("The setting columns names"):
            idle.add("columns")
        elif warning["message"].startswith("The setting {setting} had no effect"):
            idle.add(warning["values"]["setting"])
    used = [
        f"columns:{header}"
        for header in row.settings.get("columns") or ()
        if "columns" not in idle
        or connection.scalar(in_a_file, {"id": row.id, "name": header.encode()})
    ]
    return used + ["sheet"] * ("sheet" not in idle)


def _add_titles_to_the_search() -> None:
    connection = op.get_bind()
    titles = sa.text("""
        SELECT id, concat_ws(
            ' ', settings ->> 'client', settings ->> 'project', settings ->> 'observers')
        FROM revisions""")
    extend = sa.text("""
        UPDATE revisions SET search_terms = ARRAY(
            SELECT DISTINCT unnest(search_terms || CAST(:terms AS text[])) ORDER BY 1)
        WHERE id = :id""")
    for revision_id, title in connection.execute(titles).all():
        words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", title).lower())
        terms = [f"w:{word[:n]}" for word in words for n in range(1, min(len(word), 24) + 1)]
        if terms:
            connection.execute(extend, {"id": revision_id, "terms": terms})
    op.execute("""
        UPDATE listings SET terms = search_terms FROM revisions
        WHERE revisions.id = revision_id AND terms <> search_terms""")
