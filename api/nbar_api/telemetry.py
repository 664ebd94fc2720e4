"""A request id, a log line and metrics for each request. None of them holds a team's data."""

import logging
import os
import re
import time
import uuid
from collections.abc import Iterator

from flask import Response, g, request
from prometheus_client import REGISTRY, CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from nbar.archive.database import UNAVAILABLE
from nbar.archive.jobs import leases, lifecycle
from nbar.archive.jobs.queue import QUEUES
from nbar.archive.models import Job, SeriesJob
from nbar.runtime import logs
from nbar_api.context import services, transaction

_REQUESTS = Counter("nbar_http_requests", "Requests answered", ["method", "route", "status"])
_DURATION = Histogram("nbar_http_request_seconds", "Time to the start of the answer", ["route"])
_CLIENTS_ID = re.compile(r"(?!.*nbar_)[A-Za-z0-9._-]{1,64}")
_QUIET = ("/healthz", "/readyz", "/metrics")
_log = logging.getLogger(__name__)


def begin() -> None:
    given = request.headers.get("X-Request-ID", "")
    logs.request_id.set(given if _CLIENTS_ID.fullmatch(given) else uuid.uuid4().hex)
    g.began_s = time.monotonic()


def end(response: Response) -> Response:
    """Logs the route's pattern, never its path: a path or a query could hold a secret."""
    duration_s = time.monotonic() - g.began_s
    route, method = (request.url_rule.rule, request.method) if request.url_rule else ("", "")
    _REQUESTS.labels(method, route, response.status_code).inc()
    _DURATION.labels(route).observe(duration_s)
    if route not in _QUIET:
        facts = logs.facts(
            method=method,
            route=route,
            status=response.status_code,
            duration_s=round(duration_s, 4),
            campaign=(request.view_args or {}).get("campaign_id"),
            token_id=g.token.id if "token" in g else None,
        )
        _log.info("request", extra=facts)
    response.headers["X-Request-ID"] = logs.request_id.get() or ""
    return response


def metrics() -> bytes:
    requests = REGISTRY
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        requests = CollectorRegistry()
        MultiProcessCollector(requests)
    return generate_latest(requests) + generate_latest(_Backlog())


class _Backlog(Collector):
    def collect(self) -> Iterator[Metric]:
        waiting = {queue: services().job_queue.waiting(queue) for queue in QUEUES}
        yield GaugeMetricFamily(
            "nbar_broker_up", "Whether the broker answers", None not in waiting.values()
        )
        try:
            with transaction() as session:
                counts = {
                    name: leases.unfinished(session, kind)
                    for name, kind in (("revisions", Job), ("series", SeriesJob))
                }
                oldest_s = lifecycle.oldest_wait_s(session)
        except UNAVAILABLE:
            counts = {}
        yield GaugeMetricFamily("nbar_database_up", "Whether the database answers", bool(counts))
        for name, by_status in counts.items():
            gauge = GaugeMetricFamily(
                f"nbar_{name}", f"{name.capitalize()} that are not done", labels=["status"]
            )
            for status, count in by_status.items():
                gauge.add_metric([str(status)], count)
            yield gauge
        if counts:
            yield GaugeMetricFamily(
                "nbar_oldest_queued_seconds", "Age of the oldest queued revision", oldest_s
            )
