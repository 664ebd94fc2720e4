"""Who may call a route. A route that does not say is closed to everybody."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from flask import current_app, g, request
from sqlalchemy.orm import Session
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from nbar.archive.access import tokens
from nbar.archive.campaigns import disclosure
from nbar.archive.database import UNAVAILABLE
from nbar.archive.models import Revision, Role, Token
from nbar_api.context import services, transaction

_View = TypeVar("_View", bound=Callable[..., Any])

ANYONE = None
READERS = frozenset(Role)
EDITORS = frozenset({Role.EDITOR, Role.ADMIN})
ADMINS = frozenset({Role.ADMIN})
AUDITORS = frozenset({Role.ADMIN, Role.ARCHIVIST})

SESSION_COOKIE = "nbar_session"


def allow(roles: frozenset[Role] | None) -> Callable[[_View], _View]:
    def mark(view: _View) -> _View:
        view.roles = roles  # type: ignore[attr-defined]
        return view

    return mark


def roles_of(view: Callable[..., Any]) -> frozenset[Role] | None:
    return getattr(view, "roles", frozenset())


def is_page() -> bool:
    return (request.blueprint or "").startswith("pages")


def caller() -> Token:
    token: Token = g.token
    return token


def is_anonymous() -> bool:
    """True on every route that is open to anyone, whatever the request carries."""
    return "token" not in g


def shown(session: Session, revision: Revision) -> disclosure.Disclosure:
    """What this request may see of the revision. All that is sent of one must come through here."""
    return disclosure.of(session, revision, None if is_anonymous() else caller())


def check() -> None:
    """Runs before every request. Pages take only the cookie, and the API only a bearer token."""
    if request.endpoint in (None, "static"):
        return
    roles = roles_of(current_app.view_functions[request.endpoint])
    if roles is ANYONE:
        return
    token = _holder(secret) if (secret := presented_secret()) else None
    if token is None:
        raise Unauthorized(
            "send a valid token as `Authorization: Bearer TOKEN`; it may be expired or revoked",
            www_authenticate=WWWAuthenticate("Bearer"),
        )
    g.token = token
    services().rate_limit.count(str(token.id))
    if token.role not in roles:
        raise Forbidden(
            f"this needs the role {' or '.join(sorted(roles))}; this token's is {token.role}"
        )


def presented_secret() -> str:
    """The token or the session's secret that came with the request."""
    if is_page():
        return request.cookies.get(SESSION_COOKIE, "")
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else ""


def visitor() -> Token | None:
    """Who is signed in, also on a page that is open to anyone. It only decides what is shown."""
    if not is_anonymous():
        return caller()
    if secret := request.cookies.get(SESSION_COOKIE):
        with suppress(*UNAVAILABLE), transaction() as session:
            return tokens.by_browser_session(session, secret)
    return None


def _holder(secret: str) -> Token | None:
    with transaction() as session:
        token = None if is_page() else tokens.by_secret(session, secret)
        return token or tokens.by_browser_session(session, secret)
