"""A client for a running service, which retries whatever is safe to retry."""

import io
import json
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from typing import Any, cast
from urllib.parse import urlsplit

import click
import requests

from nbar.errors import InputError, Problem
from nbar.model.sources import Source
from nbar_cli import console

Progress = Callable[[int, int], None]
"""Told the bytes sent so far, and their total."""

_RETRIED = (429, 502, 503, 504)
_TIMEOUTS_S = (10, 300)
_WAIT_S = 30  # for results, in one request
_MOST_UNREACHABLE = 12  # about half a minute


class RefusedInput(click.ClickException):
    """The service will not take what was sent. `places` has each problem's file and column."""

    def __init__(self, message: str, problems: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(message)
        self.places = [(problem["file"], problem["column"]) for problem in problems]


class _Metered(io.BytesIO):
    def __init__(self, content: bytes, progress: Progress) -> None:
        super().__init__(content)
        self._progress, self._total = progress, len(content)

    def read(self, size: int | None = -1) -> bytes:
        block = super().read(size)
        self._progress(self.tell(), self._total)
        return block


class Client:
    def __init__(self, url: str, token: str, patience_s: float) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise click.ClickException(f"{url!r} is not a URL such as http://127.0.0.1:8000")
        if not (token.isascii() and token.strip().isprintable()):
            raise click.ClickException("the token holds characters that no token has")
        self._base = f"{url.rstrip('/')}/api/v1"
        self._patience_s = patience_s
        self._http = requests.Session()
        self._http.trust_env = parts.hostname not in ("127.0.0.1", "localhost", "::1")
        self._http.auth = lambda request: request  # Keeps .netrc from replacing the token.
        self._http.headers["Authorization"] = f"Bearer {token.strip()}"
        self._http.headers["Accept-Language"] = console.language().code

    def send(
        self,
        path: str,
        sources: list[Source],
        fields: Mapping[str, str],
        progress: Progress = lambda *_: None,
    ) -> dict[str, Any]:
        """Every retry carries one Idempotency-Key, so the campaign is stored once."""
        files = [(source.role, (source.name, source.content)) for source in sources]
        form = requests.Request("POST", self._base, data=dict(fields), files=files).prepare()
        headers = {
            "Content-Type": form.headers["Content-Type"],
            "Idempotency-Key": str(uuid.uuid4()),
        }
        body = cast(bytes, form.body)
        answer = self._retrying(
            lambda: self._http.post(
                self._base + path,
                _Metered(body, progress),
                headers=headers,
                timeout=_TIMEOUTS_S,
                allow_redirects=False,
            )
        )
        return dict(answer.json())

    def fetch(self, path: str, query: Mapping[str, Any]) -> bytes:
        """Waits while the results are being computed, and joins the pages of JSON results."""
        answer = self._get(path, query)
        if not answer.headers.get("Content-Type", "").startswith("application/json"):
            return answer.content
        whole = answer.json()
        self._join_pages(whole, "epochs", "next")
        self._join_pages(whole.get("sights") or {}, "unpaired", "unpaired_next")
        return f"{json.dumps(whole, ensure_ascii=False)}\n".encode()

    def whole_list(self, path: str, name: str) -> list[dict[str, Any]]:
        """The member `name` of every page."""
        whole = self._get(path, {}).json()
        self._join_pages(whole, name, "next")
        return list(whole[name])

    def await_job(self, path: str) -> None:
        """Raises if the job of this series fails, or takes too long."""
        deadline_s = time.monotonic() + self._patience_s
        while (found := self._get(path, {}).json())["status"] in ("queued", "running"):
            if time.monotonic() > deadline_s:
                raise click.ClickException(f"all is stored, but still {found['status']}")
            time.sleep(0.2)  # A busy service answers without waiting.
        if found["error"]:
            raise click.ClickException(f"all is stored, but the job failed: {found['error']}")

    def _join_pages(self, whole: dict[str, Any], rows: str, link: str) -> None:
        while whole.get(link):
            page = self._get(whole[link].partition("/api/v1")[2], {}).json()
            whole[rows] += page[rows]
            whole[link] = page["next"]

    def _get(self, path: str, query: Mapping[str, Any]) -> requests.Response:
        prefer = {"Prefer": f"wait={min(self._patience_s, _WAIT_S):.0f}"}
        return self._retrying(
            lambda: self._http.get(
                self._base + path, params=query, headers=prefer, timeout=_TIMEOUTS_S
            )
        )

    def _retrying(self, attempt: Callable[[], requests.Response]) -> requests.Response:
        deadline_s, pause_s, unreachable = time.monotonic() + self._patience_s, 0.1, 0
        while True:
            try:
                answer = attempt()
            except requests.RequestException as error:
                unreachable += 1
                trouble = f"cannot reach {self._base}: {type(error).__name__}"
                if unreachable > _MOST_UNREACHABLE or isinstance(
                    error, requests.exceptions.SSLError
                ):
                    raise click.ClickException(trouble) from None
            else:
                if answer.status_code in (200, 202):
                    return answer
                if answer.status_code not in _RETRIED and "Retry-After" not in answer.headers:
                    raise _refused(answer)
                trouble = _refused(answer).message
            if time.monotonic() + pause_s > deadline_s:
                raise click.ClickException(f"gave up after {self._patience_s:g} s: {trouble}")
            time.sleep(pause_s)
            pause_s = min(pause_s * 1.6, 5)


def _refused(answer: requests.Response) -> click.ClickException:
    kind = RefusedInput if answer.status_code == 413 else click.ClickException
    if answer.headers.get("Content-Type") != "application/problem+json":
        return kind(f"the service answered {answer.status_code} {answer.reason}")
    problem = answer.json()
    if errors := problem.get("errors"):
        listed = (Problem(*map(e.get, ("cause", "file", "row", "column", "value"))) for e in errors)
        error = InputError(listed, problem["error_count"])
        return RefusedInput(error.text_in(console.language()), errors)
    return kind(problem["detail"])
