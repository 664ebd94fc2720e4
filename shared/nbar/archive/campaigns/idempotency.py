"""Keys that make it safe to send a request again."""

from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from nbar.archive.campaigns.submission import Upload
from nbar.archive.models import IdempotencyKey, Revision, Token
from nbar.errors import refusal


def earlier(
    session: Session, author: Token, upload: Upload, campaign_id: UUID | None
) -> Revision | None:
    """The revision that an earlier request with the same key made."""
    key = known(session, author, upload, campaign_id)
    return None if key is None else session.get_one(Revision, key.revision_id)


def known(
    session: Session, author: Token, upload: Upload, purpose: UUID | str | None
) -> IdempotencyKey | None:
    """The key, if an earlier request had it. Requests with one key take turns here."""
    if upload.idempotency_key is None:
        return None
    session.execute(
        select(
            func.pg_advisory_xact_lock(
                func.hashtextextended(upload.idempotency_key, author.team_id)
            )
        )
    )
    key = session.get(IdempotencyKey, (author.team_id, upload.idempotency_key))
    if key and key.request_sha256 != upload.fingerprint(purpose):
        cause = "this key was used for a request with other content; use a new key"
        raise refusal(cause, column="Idempotency-Key", value=upload.idempotency_key)
    return key


def remember(
    session: Session, author: Token, upload: Upload, purpose: UUID | str | None, **made: int | UUID
) -> None:
    """`made` is the `revision_id` or the `series_id`."""
    if upload.idempotency_key is not None:
        session.add(
            IdempotencyKey(
                team_id=author.team_id,
                key=upload.idempotency_key,
                request_sha256=upload.fingerprint(purpose),
                **made,
            )
        )
