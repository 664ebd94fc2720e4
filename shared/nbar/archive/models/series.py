"""Series of one-way sights.

Requests write the series, its changes, its files and their readings. The worker writes all that is
computed from those. A trigger keeps the changes and the list of computations append-only.
"""

from datetime import date, datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Identity, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship, synonym

from nbar.archive.models.access import Team, Token
from nbar.archive.models.base import Base, JsonList, JsonObject, Now, RandomId, Serial
from nbar.archive.models.campaigns import Original
from nbar.archive.models.jobs import AnyJob


class Series(Base):
    __tablename__ = "series"

    id: Mapped[RandomId]
    key: Mapped[int] = mapped_column(Identity(), unique=True)  # shorter, for the other tables
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id), index=True)
    name: Mapped[str]
    created_at: Mapped[Now]
    version: Mapped[int]  # that of its latest change
    withdrawn_at: Mapped[datetime | None]
    withdrawal_reason: Mapped[str | None]

    team: Mapped[Team] = relationship(lazy="joined", innerjoin=True)
    job: Mapped["SeriesJob"] = relationship(lazy="joined", innerjoin=True)
    state: Mapped["SeriesState"] = relationship(lazy="joined", innerjoin=True)


class SeriesJob(AnyJob):
    """A series has one job, which is queued again after each change."""

    __tablename__ = "series_jobs"

    task = "nbar.update_series"
    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key), primary_key=True)
    subject_id = synonym("series_key")


class SeriesChange(Base):
    """New files or settings, or anything else that results depend on."""

    __tablename__ = "series_changes"
    __table_args__ = (Index(None, "series_key", postgresql_where=text("kind <> 'files'")),)

    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key), primary_key=True)
    version: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[str]
    details: Mapped[JsonObject]
    reason: Mapped[str | None]
    token_id: Mapped[UUID] = mapped_column(ForeignKey(Token.id))
    author: Mapped[str]
    created_at: Mapped[datetime]
    acts_from: Mapped[datetime | None]  # the earliest sight that it can affect; null for all
    sha256: Mapped[str]


class SeriesFile(Base):
    __tablename__ = "series_files"
    __table_args__ = (Index(None, "series_key", "sha256"), Index(None, "series_key", "name"))

    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    version: Mapped[int]  # of the change that brought it
    role: Mapped[str]
    name: Mapped[str]
    sha256: Mapped[str]
    size_bytes: Mapped[int]
    # A file that has grown is the earlier file, and then its own original.
    grown_from: Mapped[int | None]
    original_sha256: Mapped[str] = mapped_column(ForeignKey(Original.sha256))
    status: Mapped[str]  # current, replaced or withdrawn
    ended_version: Mapped[int | None]  # of the change that replaced or withdrew it
    first_time: Mapped[datetime | None]
    last_time: Mapped[datetime | None]
    contents: Mapped[JsonObject]  # the names in it, and its warnings
    days_sha256: Mapped[str | None]  # of the digests of its FileDays; null if it has none


class FileDay(Base):
    """What a current file holds for one UTC day, as Parquet. That takes 20 bytes a reading."""

    __tablename__ = "series_file_days"
    __table_args__ = (Index(None, "series_key", "day"),)

    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key), primary_key=True)
    file_number: Mapped[int] = mapped_column(primary_key=True)
    part: Mapped[str] = mapped_column(primary_key=True)  # readings or logged
    day: Mapped[date] = mapped_column(primary_key=True)
    last_time: Mapped[datetime]
    sha256: Mapped[str]  # of its values
    parquet: Mapped[bytes] = mapped_column(deferred=True)


class SeriesState(Base):
    """Where the series stood after its last computation."""

    __tablename__ = "series_states"

    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key), primary_key=True)
    version: Mapped[int] = mapped_column(default=0)  # of the last change that was computed
    software_version: Mapped[str | None]
    row_count: Mapped[int] = mapped_column(default=0)
    first_time: Mapped[datetime | None]
    last_time: Mapped[datetime | None]
    stations: Mapped[JsonList] = mapped_column(default=list)
    targets: Mapped[JsonList] = mapped_column(default=list, deferred=True)
    # By station and target, the latest sight that the alarms have ever judged
    judged_until: Mapped[JsonObject] = mapped_column(default=dict, deferred=True)
    heard_at: Mapped[JsonObject] = mapped_column(default=dict)  # when each last sent a newer sight
    silent_at: Mapped[datetime | None] = mapped_column(index=True)  # when the sweep should look


class ComputedDay(Base):
    """What belongs to the result rows of one UTC day."""

    __tablename__ = "series_days"

    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    events: Mapped[JsonList]
    warnings: Mapped[JsonList]
    sha256: Mapped[str]  # of the rows, the events and the warnings


class Checkpoint(Base):
    """The computation can go on from the start of this day."""

    __tablename__ = "series_checkpoints"

    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    content: Mapped[bytes]  # JSON in zlib; its form belongs to the state's software_version


class Computation(Base):
    """One run of the job that added, changed or removed result rows."""

    __tablename__ = "series_computations"
    __table_args__ = (Index(None, "series_key", "last_time"),)

    id: Mapped[Serial]
    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key))
    from_version: Mapped[int]  # It took in the changes after this one, up to `version`.
    version: Mapped[int]
    created_at: Mapped[Now]
    software_version: Mapped[str]
    method_version: Mapped[str]
    is_new_software: Mapped[bool]
    first_time: Mapped[datetime]  # of those rows
    last_time: Mapped[datetime]
    # For each day with rows that were final before: [day, count of rows, largest shift in mm]
    revised_days: Mapped[JsonList]


class Alarm(Base):
    __tablename__ = "alarms"
    __table_args__ = (Index(None, "series_key", "id"),)

    id: Mapped[Serial]
    series_key: Mapped[int] = mapped_column(ForeignKey(Series.key))
    kind: Mapped[str]
    station: Mapped[str]
    target: Mapped[str | None]
    time: Mapped[datetime]  # of the sight that raised it
    value: Mapped[float]
    limit: Mapped[float]
    raised_at: Mapped[datetime]
    cleared_at: Mapped[datetime | None]
    acknowledged_by: Mapped[str | None]
    acknowledged_at: Mapped[datetime | None]
    note: Mapped[str | None]
