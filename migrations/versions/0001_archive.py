"""Create the archive."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None

_APPEND_ONLY = (
    "audit_events",
    "epochs",
    "lines",
    "original_chunks",
    "originals",
    "results",
    "revision_files",
    "revisions",
    "summaries",
)


def upgrade() -> None:
    _create_tables()
    op.execute(
        """
        CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
        END $$
        """
    )
    for table in _APPEND_ONLY:
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )


def downgrade() -> None:
    for table in (
        "summaries",
        "revision_files",
        "results",
        "publications",
        "listings",
        "lines",
        "jobs",
        "idempotency_keys",
        "epochs",
        "revisions",
        "deliveries",
        "browser_sessions",
        "audit_events",
        "webhooks",
        "tokens",
        "original_chunks",
        "campaigns",
        "teams",
        "originals",
    ):
        op.drop_table(table)
    op.execute("DROP FUNCTION refuse_change")


def _create_tables() -> None:
    op.create_table(
        "originals",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("size_bytes", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name="originals_pk"),
    )
    op.create_table(
        "teams",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("id", name="teams_pk"),
        sa.UniqueConstraint("name", name="teams_name_unique"),
    )
    op.create_table(
        "campaigns",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("withdrawn_at", sa.DateTime(timezone=True)),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="campaigns_team_id_fk"),
        sa.PrimaryKeyConstraint("id", name="campaigns_pk"),
        sa.UniqueConstraint("position", name="campaigns_position_unique"),
    )
    op.create_table(
        "original_chunks",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["sha256"], ["originals.sha256"], name="original_chunks_sha256_fk"),
        sa.PrimaryKeyConstraint("sha256", "position", name="original_chunks_pk"),
    )
    op.create_table(
        "tokens",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("secret_sha256", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("expires_at", sa.DateTime(timezone=True)),
        sa.Column("revoked_at", sa.DateTime(timezone=True)),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="tokens_team_id_fk"),
        sa.PrimaryKeyConstraint("id", name="tokens_pk"),
        sa.UniqueConstraint("secret_sha256", name="tokens_secret_sha256_unique"),
    )
    op.create_index("tokens_team_id_index", "tokens", ["team_id"])
    op.create_table(
        "webhooks",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("removed_at", sa.DateTime(timezone=True)),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="webhooks_team_id_fk"),
        sa.PrimaryKeyConstraint("id", name="webhooks_pk"),
    )
    op.create_index("webhooks_team_id_index", "webhooks", ["team_id"])
    op.create_table(
        "audit_events",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column(
            "time", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("token_id", sa.Uuid()),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("request_id", sa.Text()),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="audit_events_team_id_fk"),
        sa.ForeignKeyConstraint(["token_id"], ["tokens.id"], name="audit_events_token_id_fk"),
        sa.PrimaryKeyConstraint("id", name="audit_events_pk"),
    )
    op.create_index("audit_events_team_id_id_index", "audit_events", ["team_id", "id"])
    op.create_table(
        "browser_sessions",
        sa.Column("secret_sha256", sa.Text(), nullable=False),
        sa.Column("token_id", sa.Uuid(), nullable=False),
        sa.Column("is_link", sa.Boolean(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["token_id"], ["tokens.id"], name="browser_sessions_token_id_fk"),
        sa.PrimaryKeyConstraint("secret_sha256", name="browser_sessions_pk"),
    )
    op.create_table(
        "deliveries",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("webhook_id", sa.Uuid(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("due_at", sa.DateTime(timezone=True)),
        sa.Column("attempts", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["webhook_id"], ["webhooks.id"], name="deliveries_webhook_id_fk"),
        sa.PrimaryKeyConstraint("id", name="deliveries_pk"),
    )
    op.create_index(
        "deliveries_due_at_index",
        "deliveries",
        ["due_at"],
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    op.create_index(
        "deliveries_webhook_id_position_index", "deliveries", ["webhook_id", "position"]
    )
    op.create_table(
        "revisions",
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("campaign_id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("token_id", sa.Uuid(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("request_id", sa.Text()),
        sa.Column("software_version", sa.Text(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("epoch_count", sa.BigInteger(), nullable=False),
        sa.Column("first_time", sa.DateTime(timezone=True)),
        sa.Column("last_time", sa.DateTime(timezone=True)),
        sa.Column("exclusions", sa.JSON(), nullable=False),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("stations", sa.JSON(), nullable=False),
        sa.Column("sights", sa.JSON()),
        sa.Column("search_terms", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["campaign_id"], ["campaigns.id"], name="revisions_campaign_id_fk"),
        sa.ForeignKeyConstraint(["token_id"], ["tokens.id"], name="revisions_token_id_fk"),
        sa.PrimaryKeyConstraint("id", name="revisions_pk"),
        sa.UniqueConstraint("campaign_id", "number", name="revisions_campaign_id_number_unique"),
    )
    op.create_table(
        "epochs",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("epoch", sa.BigInteger(), nullable=False),
        sa.Column("file_number", sa.BigInteger()),
        sa.Column("source_row", sa.BigInteger()),
        sa.Column("from", sa.Text()),
        sa.Column("to", sa.Text()),
        sa.Column("time", sa.DateTime(timezone=True)),
        sa.Column("z1_deg", sa.Double()),
        sa.Column("z2_deg", sa.Double()),
        sa.Column("distance_m", sa.Double()),
        sa.Column("distance2_m", sa.Double()),
        sa.Column("gamma_arcsec", sa.Double()),
        sa.Column("N1", sa.Double()),
        sa.Column("t1_c", sa.Double()),
        sa.Column("p1_hpa", sa.Double()),
        sa.Column("rh1_pct", sa.Double()),
        sa.Column("tw1_c", sa.Double()),
        sa.Column("td1_c", sa.Double()),
        sa.Column("e1_hpa", sa.Double()),
        sa.Column("N2", sa.Double()),
        sa.Column("t2_c", sa.Double()),
        sa.Column("p2_hpa", sa.Double()),
        sa.Column("rh2_pct", sa.Double()),
        sa.Column("tw2_c", sa.Double()),
        sa.Column("td2_c", sa.Double()),
        sa.Column("e2_hpa", sa.Double()),
        sa.Column("hi1_m", sa.Double()),
        sa.Column("ht1_m", sa.Double()),
        sa.Column("hi2_m", sa.Double()),
        sa.Column("ht2_m", sa.Double()),
        sa.Column("height1_m", sa.Double()),
        sa.Column("known_dh_m", sa.Double()),
        sa.Column("deflection1_arcsec", sa.Double()),
        sa.Column("deflection2_arcsec", sa.Double()),
        sa.Column("applied_ppm", sa.Double()),
        sa.Column("applied2_ppm", sa.Double()),
        sa.Column("earth_radius_m", sa.Double()),
        sa.Column("excluded", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.ForeignKeyConstraint(["revision_id"], ["revisions.id"], name="epochs_revision_id_fk"),
        sa.PrimaryKeyConstraint("revision_id", "epoch", name="epochs_pk"),
    )
    op.create_table(
        "idempotency_keys",
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("request_sha256", sa.Text(), nullable=False),
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["revision_id"], ["revisions.id"], name="idempotency_keys_revision_id_fk"
        ),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="idempotency_keys_team_id_fk"),
        sa.PrimaryKeyConstraint("team_id", "key", name="idempotency_keys_pk"),
    )
    op.create_table(
        "jobs",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("queue", sa.Text(), nullable=False),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column(
            "rung_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.Column("lease_until", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("error", sa.Text()),
        sa.ForeignKeyConstraint(["revision_id"], ["revisions.id"], name="jobs_revision_id_fk"),
        sa.PrimaryKeyConstraint("revision_id", name="jobs_pk"),
    )
    op.create_index(
        "jobs_status_index", "jobs", ["status"], postgresql_where=sa.text("status <> 'done'")
    )
    op.create_table(
        "lines",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("line", sa.BigInteger(), nullable=False),
        sa.Column("from", sa.Text()),
        sa.Column("to", sa.Text()),
        sa.Column("epochs", sa.BigInteger()),
        sa.Column("excluded_epochs", sa.BigInteger()),
        sa.Column("first_time", sa.DateTime(timezone=True)),
        sa.Column("last_time", sa.DateTime(timezone=True)),
        sa.Column("z1_bar_deg", sa.Double()),
        sa.Column("half_gamma_arcsec", sa.Double()),
        sa.Column("k", sa.Double()),
        sa.Column("N_bar", sa.Double()),
        sa.Column("refined_N_bar", sa.Double()),
        sa.Column("refined_N_bar_u", sa.Double()),
        sa.Column("paper_distance_m", sa.Double()),
        sa.Column("corrected_distance_m", sa.Double()),
        sa.Column("corrected_distance_m_u", sa.Double()),
        sa.Column("height_difference_m", sa.Double()),
        sa.Column("height_difference_m_u", sa.Double()),
        sa.Column("deflection1_arcsec", sa.Double()),
        sa.Column("m_N", sa.Double()),
        sa.Column("m_N_mean", sa.Double()),
        sa.Column("m_N_low", sa.Double()),
        sa.Column("m_N_high", sa.Double()),
        sa.Column("flags", sa.Text()),
        sa.ForeignKeyConstraint(["revision_id"], ["revisions.id"], name="lines_revision_id_fk"),
        sa.PrimaryKeyConstraint("revision_id", "line", name="lines_pk"),
    )
    op.create_index("lines_from_to_index", "lines", ["from", "to"])
    op.create_table(
        "listings",
        sa.Column("position", sa.BigInteger(), nullable=False),
        sa.Column("public", sa.Boolean(), nullable=False),
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("terms", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("observed", postgresql.TSTZRANGE()),
        sa.Column("m_N", sa.Double()),
        sa.ForeignKeyConstraint(["position"], ["campaigns.position"], name="listings_position_fk"),
        sa.ForeignKeyConstraint(["revision_id"], ["revisions.id"], name="listings_revision_id_fk"),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="listings_team_id_fk"),
        sa.PrimaryKeyConstraint("position", "public", name="listings_pk"),
    )
    op.create_index("listings_m_N_index", "listings", ["m_N"])
    op.create_index("listings_observed_index", "listings", ["observed"], postgresql_using="gist")
    op.create_index(
        "listings_position_index", "listings", ["position"], postgresql_where=sa.text("public")
    )
    op.create_index("listings_revision_id_index", "listings", ["revision_id"])
    op.create_index("listings_team_id_position_index", "listings", ["team_id", "position"])
    op.create_index(
        "listings_terms_index",
        "listings",
        ["terms"],
        postgresql_using="gin",
        postgresql_with={"fastupdate": "off"},
    )
    op.create_table(
        "publications",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column(
            "published_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["revision_id"], ["revisions.id"], name="publications_revision_id_fk"
        ),
        sa.PrimaryKeyConstraint("revision_id", name="publications_pk"),
    )
    op.create_table(
        "results",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("epoch", sa.BigInteger(), nullable=False),
        sa.Column("line", sa.BigInteger()),
        sa.Column("z1_deg", sa.Double()),
        sa.Column("z2_deg", sa.Double()),
        sa.Column("half_gamma_arcsec", sa.Double()),
        sa.Column("half_delta_arcsec", sa.Double()),
        sa.Column("z1_bar_deg", sa.Double()),
        sa.Column("z2_bar_deg", sa.Double()),
        sa.Column("k", sa.Double()),
        sa.Column("cot_z_bar", sa.Double()),
        sa.Column("delta_n", sa.Double()),
        sa.Column("N1", sa.Double()),
        sa.Column("N2", sa.Double()),
        sa.Column("N1_bar", sa.Double()),
        sa.Column("N2_bar", sa.Double()),
        sa.Column("closure_N", sa.Double()),
        sa.Column("N_bar", sa.Double()),
        sa.Column("refined_N_bar", sa.Double()),
        sa.Column("refined_N_bar_u", sa.Double()),
        sa.Column("refined_N_bar_u_air", sa.Double()),
        sa.Column("refined_N_bar_u_angles", sa.Double()),
        sa.Column("refined_N_bar_u_asymmetry", sa.Double()),
        sa.Column("refined_N_bar_u_known_dh", sa.Double()),
        sa.Column("refined_N_bar_u_deflection", sa.Double()),
        sa.Column("displayed_distance_m", sa.Double()),
        sa.Column("correction_applied_ppm_m", sa.Double()),
        sa.Column("correction_velocity_m", sa.Double()),
        sa.Column("correction_refinement_m", sa.Double()),
        sa.Column("correction_curvature_m", sa.Double()),
        sa.Column("correction_marks_m", sa.Double()),
        sa.Column("paper_distance_m", sa.Double()),
        sa.Column("corrected_distance_m", sa.Double()),
        sa.Column("corrected_distance_m_u", sa.Double()),
        sa.Column("corrected_distance_m_u_air", sa.Double()),
        sa.Column("corrected_distance_m_u_meter", sa.Double()),
        sa.Column("corrected_distance_m_u_heights", sa.Double()),
        sa.Column("height_difference_m", sa.Double()),
        sa.Column("height_difference_m_u", sa.Double()),
        sa.Column("height_difference_m_u_angles", sa.Double()),
        sa.Column("height_difference_m_u_asymmetry", sa.Double()),
        sa.Column("height_difference_m_u_deflection", sa.Double()),
        sa.Column("height_difference_m_u_heights", sa.Double()),
        sa.Column("height_difference_m_u_distance", sa.Double()),
        sa.Column("flags", sa.Text()),
        sa.ForeignKeyConstraint(["revision_id"], ["revisions.id"], name="results_revision_id_fk"),
        sa.PrimaryKeyConstraint("revision_id", "epoch", name="results_pk"),
    )
    op.create_table(
        "revision_files",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["revision_id"], ["revisions.id"], name="revision_files_revision_id_fk"
        ),
        sa.ForeignKeyConstraint(["sha256"], ["originals.sha256"], name="revision_files_sha256_fk"),
        sa.PrimaryKeyConstraint("revision_id", "number", name="revision_files_pk"),
    )
    op.create_table(
        "summaries",
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("figures", sa.JSON(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("software_version", sa.Text(), nullable=False),
        sa.Column("method_version", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["revision_id"], ["revisions.id"], name="summaries_revision_id_fk"),
        sa.PrimaryKeyConstraint("revision_id", name="summaries_pk"),
    )
