"""`Prefer: wait=N` of RFC 7240: answer once a job has ended, or after N seconds."""

import re
import threading
import time

from flask import Response, after_this_request, g, request
from sqlalchemy import select

from nbar.archive.models import AnyJob, Revision, Status
from nbar_api.context import services, transaction

MOST_WAITING = 24
"""In one process. Any further request is answered at once, so that threads stay free."""

_LONGEST_S = 60
_RECHECK_S = 2.0  # in case the notice of a finished job is lost
_UNFINISHED = (Status.QUEUED, Status.RUNNING)
_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?(\d{1,9})"?\s*(?:[,;]|$)', re.IGNORECASE | re.ASCII)
_places = threading.BoundedSemaphore(MOST_WAITING)


def awaited(revision: Revision) -> Revision:
    """If the request prefers to wait for an unfinished revision: the revision after that wait."""
    if not wait_for(revision.job):
        return revision
    with transaction() as session:
        return session.get_one(Revision, revision.id)


def wait_for(job: AnyJob) -> bool:
    """True if the request has waited, so that what it read before is out of date."""
    asked = _WAIT.search(request.headers.get("Prefer", ""))
    if not asked or job.status not in _UNFINISHED or not _places.acquire(blocking=False):
        return False
    seconds = min(int(asked[1]), _LONGEST_S)
    try:
        # An export of several campaigns waits for each of them, but only so long in all.
        _wait(job, g.setdefault("wait_until_s", time.monotonic() + seconds))
    finally:
        _places.release()

    @after_this_request
    def say_so(response: Response) -> Response:
        response.headers["Preference-Applied"] = f"wait={seconds}"
        return response

    return True


def _wait(job: AnyJob, deadline_s: float) -> None:
    with services().finished_jobs.watching(job) as finished:
        while _is_unfinished(job) and (left_s := deadline_s - time.monotonic()) > 0:
            finished.wait(min(left_s, _RECHECK_S))
            finished.clear()


def _is_unfinished(job: AnyJob) -> bool:
    status = select(type(job).status).where(type(job).subject_id == job.subject_id)
    with transaction() as session:
        return session.scalar(status) in _UNFINISHED
