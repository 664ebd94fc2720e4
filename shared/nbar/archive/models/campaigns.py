"""Campaigns and their revisions.

A trigger refuses any change to a revision, its files, its summary and its digests. What does
change (the job, the publication, the listing) lives beside it.
"""

from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Identity, Index, Text, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import ARRAY, TSTZRANGE, Range
from sqlalchemy.orm import Mapped, mapped_column, relationship, synonym

from nbar.archive.models.access import Team, Token
from nbar.archive.models.base import Base, JsonList, JsonObject, Now, RandomId, Serial
from nbar.archive.models.jobs import AnyJob


class Campaign(Base):
    __tablename__ = "campaigns"

    id: Mapped[RandomId]
    position: Mapped[int] = mapped_column(Identity(), unique=True)
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id))
    created_at: Mapped[Now]
    withdrawn_at: Mapped[datetime | None]
    withdrawal_reason: Mapped[str | None]

    team: Mapped[Team] = relationship(lazy="joined", innerjoin=True)


class Revision(Base):
    __tablename__ = "revisions"
    __table_args__ = (UniqueConstraint("campaign_id", "number"),)

    id: Mapped[Serial]
    campaign_id: Mapped[UUID] = mapped_column(ForeignKey(Campaign.id))
    number: Mapped[int]
    name: Mapped[str]
    token_id: Mapped[UUID] = mapped_column(ForeignKey(Token.id))
    author: Mapped[str]
    reason: Mapped[str | None]
    created_at: Mapped[Now]
    request_id: Mapped[str | None]
    software_version: Mapped[str]  # that read the files
    settings: Mapped[JsonObject]
    input_angles: Mapped[str | None]  # null in revisions of 0.1.0
    equipment: Mapped[JsonList | None]  # a copy of the certificates; null without any
    epoch_count: Mapped[int]
    first_time: Mapped[datetime | None]
    last_time: Mapped[datetime | None]
    # Only results need these, and they can be large.
    exclusions: Mapped[JsonList] = mapped_column(deferred=True, deferred_group="reading")
    edits: Mapped[JsonList | None] = mapped_column(deferred=True, deferred_group="reading")
    warnings: Mapped[JsonList] = mapped_column(deferred=True, deferred_group="reading")
    stations: Mapped[JsonList] = mapped_column(deferred=True, deferred_group="reading")
    sights: Mapped[JsonObject | None] = mapped_column(deferred=True, deferred_group="reading")
    more_unpaired: Mapped[JsonList | None] = mapped_column(deferred=True)  # beyond `sights`
    search_terms: Mapped[list[str]] = mapped_column(ARRAY(Text), deferred=True)
    used_settings: Mapped[list[str]] = mapped_column(  # as in ParsedCampaign
        ARRAY(Text), deferred=True, deferred_group="reading", server_default="{}"
    )

    campaign: Mapped[Campaign] = relationship(lazy="joined", innerjoin=True)
    job: Mapped["Job"] = relationship(lazy="joined", innerjoin=True)
    summary: Mapped["Summary | None"] = relationship(lazy="joined")
    publication: Mapped["Publication | None"] = relationship(
        lazy="joined", cascade="all, delete-orphan"
    )
    files: Mapped[list["RevisionFile"]] = relationship(order_by="RevisionFile.number")


class Original(Base):
    """An uploaded file, stored once however many revisions use it."""

    __tablename__ = "originals"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    size_bytes: Mapped[int]


class OriginalChunk(Base):
    __tablename__ = "original_chunks"

    sha256: Mapped[str] = mapped_column(ForeignKey(Original.sha256), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class RevisionFile(Base):
    __tablename__ = "revision_files"

    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    role: Mapped[str]
    name: Mapped[str]
    sha256: Mapped[str] = mapped_column(ForeignKey(Original.sha256))

    original: Mapped[Original] = relationship(lazy="joined", innerjoin=True)


class Job(AnyJob):
    __tablename__ = "jobs"
    __table_args__ = (Index(None, "status", postgresql_where=text("status <> 'done'")),)

    task = "nbar.compute"
    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), primary_key=True)
    subject_id = synonym("revision_id")


class Summary(Base):
    __tablename__ = "summaries"

    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), primary_key=True)
    figures: Mapped[JsonObject]
    settings: Mapped[JsonObject]  # as used, with what the instrument implies
    software_version: Mapped[str]  # that computed the results
    method_version: Mapped[str]
    warnings: Mapped[JsonList | None]  # of the computation
    # Only results need these, and they can be large.
    loops: Mapped[JsonList | None] = mapped_column(deferred=True, deferred_group="network")
    known_heights: Mapped[JsonList | None] = mapped_column(deferred=True, deferred_group="network")
    adjusted_heights: Mapped[JsonList | None] = mapped_column(
        deferred=True, deferred_group="network"
    )


class Digest(Base):
    """The SHA-256 of a revision's input, or of its results."""

    __tablename__ = "digests"

    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), primary_key=True)
    part: Mapped[str] = mapped_column(primary_key=True)
    sha256: Mapped[str]
    fields: Mapped[JsonObject]  # the columns that each of the part's tables had at the time


class Publication(Base):
    __tablename__ = "publications"

    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), primary_key=True)
    published_at: Mapped[Now]


class Listing(Base):
    """For search: a campaign's latest revision, and, as `public`, its latest published one."""

    __tablename__ = "listings"
    __table_args__ = (
        Index(None, "team_id", "position"),
        Index(None, "position", postgresql_where=text("public")),
        Index(None, "terms", postgresql_using="gin", postgresql_with={"fastupdate": "off"}),
        Index(None, "observed", postgresql_using="gist"),
    )

    position: Mapped[int] = mapped_column(ForeignKey(Campaign.position), primary_key=True)
    public: Mapped[bool] = mapped_column(primary_key=True)
    revision_id: Mapped[int] = mapped_column(ForeignKey(Revision.id), index=True)
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id))
    withdrawn: Mapped[bool]
    terms: Mapped[list[str]] = mapped_column(ARRAY(Text))
    observed: Mapped[Range[datetime] | None] = mapped_column(TSTZRANGE)
    m_N: Mapped[float | None] = mapped_column(index=True)


class IdempotencyKey(Base):
    __tablename__ = "idempotency_keys"

    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id), primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    request_sha256: Mapped[str]
    # The request made one of these two.
    revision_id: Mapped[int | None] = mapped_column(ForeignKey(Revision.id))
    series_id: Mapped[UUID | None] = mapped_column(ForeignKey("series.id"))
