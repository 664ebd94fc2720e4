"""What a request can reach: the database, the job queue and the configuration."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from flask import current_app
from sqlalchemy.orm import Session

from nbar.archive.database import Sessions
from nbar.archive.jobs.finished import FinishedJobs
from nbar.archive.jobs.queue import JobQueue
from nbar.runtime.config import Config
from nbar_api.http.kept_downloads import KeptDownloads
from nbar_api.http.rate_limit import RateLimit


@dataclass(frozen=True)
class Services:
    config: Config
    sessions: Sessions
    job_queue: JobQueue
    finished_jobs: FinishedJobs
    rate_limit: RateLimit
    kept_downloads: KeptDownloads = field(default_factory=KeptDownloads)


def services() -> Services:
    found: Services = current_app.extensions["nbar"]
    return found


@contextmanager
def transaction() -> Iterator[Session]:
    """Commits if the block ends without an error. A connection is taken at the first query."""
    with services().sessions.begin() as session:
        yield session
