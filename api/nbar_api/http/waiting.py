"""`Prefer: wait=N` of RFC 7240: answer once a revision is computed, or after N seconds."""

import re
import threading
import time
from uuid import UUID

from flask import Response, after_this_request, g, request

from nbar.archive.campaigns import lookup
from nbar.archive.models import Status
from nbar_api.context import reading, services
from nbar_api.http.access import caller

MOST_WAITING = 24
"""In one process. Any further request is answered at once, so that threads stay free."""

_LONGEST_S = 60
_RECHECK_S = 2.0  # in case the notice of a finished job is lost
_UNFINISHED = (Status.QUEUED, Status.RUNNING)
_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?(\d{1,9})"?\s*(?:[,;]|$)', re.IGNORECASE | re.ASCII)
_places = threading.BoundedSemaphore(MOST_WAITING)


def wait_if_preferred(campaign_id: UUID, number: int | None = None) -> int | None:
    """Wait for this revision, or else for the latest. Its number, if the request has waited."""
    asked = _WAIT.search(request.headers.get("Prefer", ""))
    if not asked or not (job := _unfinished(campaign_id, number)):
        return None
    if not _places.acquire(blocking=False):
        return None
    seconds = min(int(asked[1]), _LONGEST_S)
    try:
        # An export of several campaigns waits for each of them, but only so long in all.
        _wait(campaign_id, job, g.setdefault("wait_until_s", time.monotonic() + seconds))
    finally:
        _places.release()

    @after_this_request
    def say_so(response: Response) -> Response:
        response.headers["Preference-Applied"] = f"wait={seconds}"
        return response

    return job.number


def _wait(campaign_id: UUID, job: lookup.Progress, deadline_s: float) -> None:
    while (left_s := deadline_s - time.monotonic()) > 0:
        if services().finished_jobs.wait(job.revision_id, min(left_s, _RECHECK_S)):
            return
        if not _unfinished(campaign_id, job.number):
            return


def _unfinished(campaign_id: UUID, number: int | None) -> lookup.Progress | None:
    with reading() as session:
        job = lookup.progress(session, caller(), campaign_id, number)
    return job if job and job.status in _UNFINISHED else None
