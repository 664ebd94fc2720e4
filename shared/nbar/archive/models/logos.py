"""The logo on a team's reports."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from nbar.archive.models.access import Team
from nbar.archive.models.base import Base


class TeamLogo(Base):
    """It is no part of a revision: the reports of old revisions show today's logo."""

    __tablename__ = "team_logos"

    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id), primary_key=True)
    png: Mapped[bytes]
