"""Add each team's logo."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "team_logos",
        sa.Column("team_id", sa.BigInteger(), nullable=False),
        sa.Column("png", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("team_id", name="team_logos_pk"),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name="team_logos_team_id_fk"),
    )


def downgrade() -> None:
    op.drop_table("team_logos")
