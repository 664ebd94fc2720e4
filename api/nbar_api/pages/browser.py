"""What we keep in a browser: its session, its language, and the seed of its CSRF token."""

import hmac
import re
import secrets
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from flask import Response, g, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Forbidden

from nbar.archive.errors import ArchiveError
from nbar.archive.models import Token
from nbar.errors import InputError, refusal
from nbar.i18n.language import LANGUAGES, Language, translatable
from nbar_api.http import access, problems
from nbar_api.pages.labels import Labels

CSRF_FIELD = "csrf_token"
REFUSALS = (ArchiveError, InputError)

_SEED_COOKIE, _LANGUAGE_COOKIE = "nbar_csrf", "nbar_lang"
_YEAR_S = 365 * 86_400


def language() -> Language:
    chosen = (
        request.args.get("lang"),
        request.cookies.get(_LANGUAGE_COOKIE),
        problems.asked_language().code,
    )
    return Language(next((code for code in chosen if code in LANGUAGES), "en"))


def csrf_token() -> str:
    """Derived from a cookie that scripts cannot read, so the servers need share no key."""
    seed = request.cookies.get(access.SESSION_COOKIE) or request.cookies.get(_SEED_COOKIE)
    seed = seed or g.setdefault("cookies", {}).setdefault(_SEED_COOKIE, secrets.token_urlsafe(32))
    return hmac.digest(seed.encode(errors="replace"), b"csrf", "sha256").hex()


def check_csrf() -> None:
    if request.method == "POST":
        sent = request.form.get(CSRF_FIELD, "").encode(errors="replace")
        if not hmac.compare_digest(sent, csrf_token().encode()):
            raise Forbidden(
                language()("This form has expired. Go back, reload the page and try again.")
            )


def keep_session(secret: str) -> None:
    """An empty secret signs the browser out."""
    g.setdefault("cookies", {})[access.SESSION_COOKIE] = secret


def set_cookies(response: Response) -> Response:
    cookies = g.get("cookies", {})
    if access.is_page() and request.args.get("lang") in LANGUAGES:
        cookies[_LANGUAGE_COOKIE] = request.args["lang"]
    for name, value in cookies.items():
        max_age_s = _YEAR_S if name == _LANGUAGE_COOKIE else None if value else 0
        response.set_cookie(
            name, value, max_age_s, httponly=True, samesite="Lax", secure=request.is_secure
        )
    return response


def local_path(target: str | None) -> str:
    """`target` if it is a path on this site; else the front page."""
    return target if target and re.fullmatch(r"/(?!/)[\w\-./?&=%+:,~]*", target, re.ASCII) else "/"


def form() -> dict[str, str]:
    return {key: value for key, value in request.form.items() if key != CSRF_FIELD}


def new_password() -> str:
    if request.form["new_password"] != request.form["repeated"]:
        raise refusal(translatable("The two passwords differ. Type them again."))
    return request.form["new_password"]


def refused(error: Exception, form_page: Callable[..., str], *path: str) -> ResponseReturnValue:
    """The form again, with the cause of one of the REFUSALS and its status."""
    failure = problems.failure_of(error)
    cause = failure.bad_input.problems[0].cause if failure.bad_input else failure.detail
    return form_page(*path, refusal=cause), failure.status, failure.headers


def query() -> dict[str, str]:
    """The parameters that are filled in."""
    return {key: value for key, value in request.args.items() if value.strip() and key != "lang"}


def link(**changes: object) -> str:
    """This page, with some parameters changed."""
    return f"{request.path if request.method == 'GET' else '/'}?{urlencode(query() | changes)}"


def template_context() -> dict[str, Any]:
    words = {"_": language(), "labels": Labels(language())}
    return {**words, "csrf_token": csrf_token, "link": link, **rights_of(access.visitor())}


def rights_of(token: Token | None) -> dict[str, Any]:
    return {
        "me": token,
        "may_edit": token is not None and token.role in access.EDITORS,
        "is_admin": token is not None and token.role in access.ADMINS,
        "may_audit": token is not None and token.role in access.AUDITORS,
    }
