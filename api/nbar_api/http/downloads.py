"""Reports, exports and originals as responses, for the API and the pages alike."""

import hashlib
import re
import tempfile
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any
from urllib.parse import quote
from uuid import UUID

import polars as pl
from flask import Response, request, url_for
from werkzeug.wsgi import FileWrapper

from nbar import limits
from nbar.archive.access import logo
from nbar.archive.campaigns import lookup, originals, stored_results
from nbar.archive.errors import NotFoundError, WithdrawnError
from nbar.archive.models import Revision
from nbar.i18n.language import ENGLISH, Language
from nbar.model.campaign import CampaignResults
from nbar.model.epochs import SCHEMA
from nbar.model.fields import EPOCH_FIELDS
from nbar.output import formats
from nbar.output.exports.network import ExportOptions
from nbar.output.reports import csv_report, json_report
from nbar.output.reports.comparison import COLUMNS, compare
from nbar.version import VERSION
from nbar_api.context import services, transaction
from nbar_api.http import capacity, waiting
from nbar_api.http.access import caller, is_anonymous, shown

INLINE_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox"
)
"""For a file that carries its own style and pictures, and must never run anything."""

_SHOWN_INLINE = ("json", "text", "html")
_WITH_A_LOGO = ("html", "pdf", "xlsx")
_RESULT_FIELDS = [field.name for field in EPOCH_FIELDS]
# No printed report has the parts of the uncertainties.
_PRINTED = (*SCHEMA, *(field.name for field in EPOCH_FIELDS if "_u_" not in field.name))


def finished(campaign_id: UUID, number: int | None) -> Revision:
    with transaction() as session:
        revision = lookup.revision(session, caller(), campaign_id, number)
    revision = waiting.awaited(revision)
    if revision.campaign.withdrawn_at and number is None:
        raise WithdrawnError("the campaign is withdrawn; name a revision to read it all the same")
    stored_results.require_done(revision)
    return revision


def load_results(
    revision: Revision, epochs: range, columns: Collection[str] | None = None
) -> CampaignResults:
    capacity.reserve(len(epochs) + stored_results.require_done(revision).figures["lines"])
    with transaction() as session:
        results = shown(session, revision).results(
            stored_results.load(session, revision, epochs, columns)
        )
    if is_anonymous():  # The route of the further sights needs a token.
        return results
    if sights := results.sights:
        onward = next_unpaired(revision, len(sights["unpaired"]), sights["unpaired_count"])
        results = replace(results, sights=sights | {"unpaired_next": onward})
    return results


def next_unpaired(revision: Revision, given: int, count: int) -> str | None:
    """The path of the unpaired sights that follow the first `given` of `count`."""
    here = {"campaign_id": revision.campaign_id, "number": revision.number, "after": given}
    return url_for("revisions.unpaired_sights", **here) if given < count else None  # type: ignore[arg-type]


def comparison(
    campaign_id: UUID, before: int, after: int, language: Language = ENGLISH
) -> dict[str, Any]:
    old, new = (
        load_results(revision, stored_results.every_epoch(revision), COLUMNS)
        for revision in [finished(campaign_id, number) for number in (before, after)]
    )
    return compare(old, new, language)


def report(
    revision: Revision,
    name: str,
    lang: str,
    after: int | None = None,
    *,
    attach: bool = False,
    angles: str | None = None,
    layout: str = "full",
) -> Response:
    """JSON gives one page of epochs, those `after` this one, or all of them if that is None."""
    layout = "full" if name in formats.DATA_FORMATS else layout
    figures = stored_results.require_done(revision).figures
    formats.check_size(name, figures, layout)
    logo_png = _logo(revision) if name in _WITH_A_LOGO else None
    epochs = stored_results.every_epoch(revision)

    def content() -> Iterable[bytes]:
        capacity.reserve_for_report(name, formats.table_rows(figures, layout))
        if name == "csv":
            return csv_report.write_pages(_pages(revision, epochs))
        if name == "json" and after is not None:
            page = epochs[after : after + limits.PAGE_EPOCHS]
            onward = None
            if page.stop < epochs.stop:
                onward = url_for(
                    "results.results",
                    campaign_id=revision.campaign_id,
                    revision=revision.number,
                    lang=lang,
                    after=page.stop - 1,
                )
            return json_report.write(
                load_results(revision, page, _RESULT_FIELDS),
                Language(lang),
                onward,
            )
        if name == "json":
            results = load_results(revision, stored_results.NO_EPOCHS)
            return json_report.write(results, Language(lang), pages=_pages(revision, epochs))
        return formats.report(
            load_results(revision, epochs, _PRINTED), name, lang, angles, layout, logo_png
        )

    response = conditional(
        [revision],
        (name, lang, after, angles, layout, logo_png),
        formats.REPORTS[name].media_type,
        content,
    )
    stem = _stem(revision) if layout == "full" else f"{_stem(revision)}-{layout}"
    return named_report(response, stem, name, attach=attach)


def named_report(response: Response, stem: str, name: str, *, attach: bool) -> Response:
    """With the headers of the format `name`."""
    if name == "html":
        response.headers["Content-Security-Policy"] = INLINE_POLICY
    disposition = "inline" if name in _SHOWN_INLINE and not attach else "attachment"
    return named(response, f"{stem}.{formats.REPORTS[name].extension}", disposition)


def picture(svg: bytes) -> Response:
    headers = {"Content-Security-Policy": INLINE_POLICY}
    return Response(svg, mimetype="image/svg+xml", headers=headers)


def export(revisions: list[Revision], name: str, options: ExportOptions) -> Response:
    if name not in formats.EXPORTS:
        raise NotFoundError(f"there is no such export; there are {', '.join(formats.EXPORTS)}")
    per_epoch = options.per == "epoch"
    formats.check_export_size([stored_results.require_done(r).figures for r in revisions], options)

    def content() -> Iterable[bytes]:
        loaded = [
            load_results(
                r, stored_results.every_epoch(r) if per_epoch else stored_results.NO_EPOCHS
            )
            for r in revisions
        ]
        return [formats.export(loaded, name, options)]

    response = conditional(revisions, (name, options), formats.EXPORTS[name].media_type, content)
    stem = _stem(revisions[0]) if len(revisions) == 1 else "network"
    return named(response, f"{stem}-{name}.{formats.EXPORTS[name].extension}")


def original(campaign_id: UUID, revision_number: int, file_number: int) -> Response:
    with transaction() as session:
        revision = lookup.revision(session, caller(), campaign_id, revision_number)
    return original_of(revision, file_number)


def original_of(revision: Revision, file_number: int) -> Response:
    with transaction() as session:
        files = session.merge(revision, load=False).files
        if not 1 <= file_number <= len(files):
            raise NotFoundError("there is no such file")
    file = files[file_number - 1]
    return stored_file(file.name, file.sha256, file.original.size_bytes, [file.sha256])


def stored_file(name: str, sha256: str, size_bytes: int, parts: list[str]) -> Response:
    """`parts` are the originals that make it up."""
    sessions = services().sessions

    def chunks(part: str) -> Iterator[bytes]:
        for position in count():
            with sessions() as session:  # A slow download must not hold a connection.
                chunk = originals.chunk(session.connection(), part, position)
            if chunk is None:
                return
            yield chunk

    content = (chunk for part in parts for chunk in chunks(part))
    response = Response(content, mimetype="application/octet-stream")
    response.content_length = size_bytes
    response.set_etag(sha256)
    return named(response, name)


def conditional(
    revisions: list[Revision], variant: Any, media_type: str, content: Callable[[], Iterable[bytes]]
) -> Response:
    """A revision never changes, so its ETag is known before its epochs are read."""
    identity = ([_identity(revision) for revision in revisions], variant, VERSION)
    etag = hashlib.sha256(repr(identity).encode()).hexdigest()[:32]
    if request.if_none_match.contains_weak(etag):
        response = Response(status=304)
    elif is_anonymous():
        response = _built_once(etag, content, media_type)
    else:
        response = whole(content(), media_type)
    response.set_etag(etag)
    response.headers["Cache-Control"] = "private, no-cache"
    response.vary.add("Accept")
    return response


def named(response: Response, file_name: str, disposition: str = "attachment") -> Response:
    safe = (
        re.sub(r"[^\w .,()+-]+", "_", unicodedata.normalize("NFC", file_name)).lstrip("._ +-")
        or "file"
    )
    plain = re.sub(r"[^A-Za-z0-9.-]+", "_", safe)
    response.headers["Content-Disposition"] = (
        f"{disposition}; filename=\"{plain}\"; filename*=UTF-8''{quote(safe)}"
    )
    return response


def whole(content: Iterable[bytes], media_type: str) -> Response:
    """Large content goes to disk first, so that a slow reader keeps no other request waiting."""
    if not capacity.is_reserved():
        return Response(b"".join(content), mimetype=media_type)
    file = tempfile.TemporaryFile()  # noqa: SIM115 - The response closes it.
    file.writelines(content)
    response = Response(FileWrapper(file, limits.MIB), mimetype=media_type)
    response.content_length = file.tell()
    file.seek(0)
    return response


def _identity(revision: Revision) -> tuple[object, ...]:
    """Each revision needs its own session, because each holds its own copy of the team."""
    with transaction() as session:
        return shown(session, revision).identity


def _logo(revision: Revision) -> bytes | None:
    with transaction() as session:
        return logo.of_team(session, revision.campaign.team_id)


def _built_once(etag: str, content: Callable[[], Iterable[bytes]], media_type: str) -> Response:
    kept = services().kept_downloads
    if (file := kept.get(etag)) is None:
        with capacity.anonymous_turn():  # Another request may build it meanwhile.
            file = kept.get(etag) or kept.add(etag, content())
    response = Response(file.chunks(), mimetype=media_type)
    response.content_length = file.size_bytes
    return response


def _stem(revision: Revision) -> str:
    return f"{revision.name[:60]}-r{revision.number}"


def _pages(revision: Revision, epochs: range) -> Iterator[pl.DataFrame]:
    for start in range(0, len(epochs), limits.PAGE_EPOCHS):
        with transaction() as session:
            rows = epochs[start : start + limits.PAGE_EPOCHS]
            page = stored_results.epoch_results(session, revision.id, rows)
            page = shown(session, revision).epochs(page)
        yield page
