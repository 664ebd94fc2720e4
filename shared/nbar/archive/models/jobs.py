"""What the job of a revision and the job of a series have in common."""

from datetime import datetime
from enum import StrEnum
from typing import ClassVar

from sqlalchemy.orm import Mapped, mapped_column

from nbar.archive.models.base import Base, Now


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class AnyJob(Base):
    """Each kind has a table of its own, whose key is `subject_id`."""

    __abstract__ = True

    task: ClassVar[str]  # the name of its Celery task
    subject_id: ClassVar[Mapped[int]]

    status: Mapped[str] = mapped_column(default=Status.QUEUED)
    queue: Mapped[str]
    attempts: Mapped[int] = mapped_column(default=0)
    enqueued_at: Mapped[Now] = mapped_column("rung_at")  # when its last message was sent
    lease_until: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    error: Mapped[str | None]
