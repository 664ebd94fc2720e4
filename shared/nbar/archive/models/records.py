"""What is kept beside a revision so that others can cite it and find it."""

from datetime import datetime

from sqlalchemy import Double, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from nbar.archive.models.base import Base, JsonList, Now
from nbar.archive.models.campaigns import Revision


class Record(Base):
    """A revision that was opened to everybody. The row stays, because it may have been cited."""

    __tablename__ = "records"

    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), primary_key=True)
    licence: Mapped[str]  # an SPDX identifier
    creators: Mapped[JsonList]  # people's names; with none, the team is the creator
    team: Mapped[str]  # its name when the record was opened or last changed
    doi: Mapped[str | None]
    published_at: Mapped[Now]
    withdrawn_at: Mapped[datetime | None]
    withdrawal_reason: Mapped[str | None]

    revision: Mapped[Revision] = relationship(lazy="joined", innerjoin=True)


class Place(Base):
    """For search: where a station stands at which a line of the revision ends."""

    __tablename__ = "places"

    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), primary_key=True)
    latitude_deg: Mapped[float] = mapped_column(Double, primary_key=True, index=True)
    longitude_deg: Mapped[float] = mapped_column(Double, primary_key=True)
