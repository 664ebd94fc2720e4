"""The Flask application."""

from flask import Flask, Response, request
from flask.typing import ResponseReturnValue
from werkzeug.middleware.proxy_fix import ProxyFix

from nbar import limits
from nbar.archive import database
from nbar.archive.jobs.finished import FinishedJobs
from nbar.archive.jobs.queue import JobQueue
from nbar.runtime.config import Config
from nbar_api import openapi, pages, telemetry
from nbar_api.context import Services
from nbar_api.http import access, capacity, problems
from nbar_api.http.rate_limit import RateLimit
from nbar_api.http.routing import NumberConverter
from nbar_api.routes import (
    campaigns,
    docs,
    equipment,
    logo,
    operations,
    people,
    profiles,
    publications,
    records,
    reference,
    results,
    revisions,
    series,
    series_changes,
    team,
)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def create_app(config: Config) -> Flask:
    """Opens no connection, so the application can be made once and then forked."""
    app = Flask("nbar_api")
    app.config["MAX_CONTENT_LENGTH"] = limits.UPLOAD_BYTES + limits.MIB  # room for the envelope
    app.config["PROVIDE_AUTOMATIC_OPTIONS"] = False
    app.json.sort_keys = app.json.ensure_ascii = False  # type: ignore[attr-defined]
    app.url_map.converters["int"] = NumberConverter
    app.url_map.merge_slashes = False
    if config.proxies:
        app.wsgi_app = ProxyFix(app.wsgi_app, x_for=config.proxies, x_proto=config.proxies)  # type: ignore[method-assign]

    job_queue = JobQueue(config.redis_url)
    engine = database.connect(config.database_url)
    app.extensions["nbar"] = Services(
        config,
        database.sessions(engine),
        job_queue,
        FinishedJobs(engine),
        RateLimit(config.rate_limit_per_min, job_queue.redis),
    )

    app.before_request(telemetry.begin)
    app.before_request(access.check)
    app.after_request(telemetry.end)
    app.after_request(_add_headers)
    app.teardown_request(capacity.release)
    app.register_error_handler(Exception, _answer_error)

    api = openapi.create_api(app)
    for module in (
        campaigns,
        results,
        revisions,
        publications,
        records,
        series,
        series_changes,
        team,
        logo,
        people,
        equipment,
        profiles,
        reference,
        operations,
    ):
        api.register_blueprint(module.blueprint)
    app.extensions["openapi"] = openapi.document(app, api)
    app.register_blueprint(docs.blueprint)
    pages.register(app)
    return app


def _add_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _answer_error(error: Exception) -> ResponseReturnValue:
    failure = problems.failure_of(error)
    if access.is_page() or _is_a_browser():
        return pages.error_page(failure)
    return problems.as_json(failure)


def _is_a_browser() -> bool:
    """A program may ask for HTML too, as for a report, but it sends a token."""
    preferred = request.accept_mimetypes.best_match(
        (problems.MEDIA_TYPE, "application/json", "text/html")
    )
    return preferred == "text/html" and "Authorization" not in request.headers
