"""Add the spreads of readings that disagree, and each team's logo."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_SPREADS = ("distance_spread1_m", "distance_spread2_m", "z_spread1_arcsec", "z_spread2_arcsec",
            "N_spread1", "N_spread2")  # fmt: skip


def upgrade() -> None:
    for name in _SPREADS:
        op.add_column("epochs", sa.Column(name, sa.Double()))
    op.create_table(
        "team_logos",
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("png", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("team_id", name="team_logos_pk"),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="team_logos_team_id_fk"),
    )


def downgrade() -> None:
    for name in _SPREADS:
        op.drop_column("epochs", name)
    op.drop_table("team_logos")
