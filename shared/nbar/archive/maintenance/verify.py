"""Check that the archive holds what was stored, and say what today's software would change."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import takewhile

from sqlalchemy import Table, select, union
from sqlalchemy.orm import Session

from nbar.archive import bulk_copy
from nbar.archive.campaigns import digests, originals
from nbar.archive.maintenance import recompute
from nbar.archive.models import (
    EPOCHS,
    LINES,
    PROFILES,
    RESULTS,
    VISITS,
    Digest,
    Original,
    Revision,
    Status,
)
from nbar.method.campaign import METHOD_VERSION
from nbar.model.fields import ACCURACY_FIELDS, EPOCH_FIELDS
from nbar.model.settings import Settings

_READ = ("input", "terrain")
_OF_TABLES_1_TO_3 = {
    field.name
    for field in (*takewhile(lambda f: f.name != "refined_N_bar", EPOCH_FIELDS), *ACCURACY_FIELDS)
}


@dataclass(frozen=True)
class Verdict:
    revision: str  # its name, for a message
    damage: list[str]  # stored values that have changed, or are lost
    differences: list[str]  # what today's software reads or computes differently
    without_table_4: bool = False  # True if today's software cannot compute that table again


def damaged_originals(session: Session) -> list[str]:
    stored = session.scalars(select(Original.sha256)).all()
    return [sha256 for sha256 in stored if not originals.is_intact(session.connection(), sha256)]


def verdicts(session: Session, damaged_files: Collection[str]) -> Iterator[Verdict]:
    """One for each revision. `damaged_files` is what `damaged_originals` found."""
    every_id = union(select(Revision.id), select(Digest.revision_id))
    for revision_id in sorted(session.scalars(every_id)):
        revision = session.get(Revision, revision_id)
        if revision is None:
            yield Verdict(f"revision with id {revision_id}", ["its record is incomplete"], [])
            continue
        yield Verdict(
            f"campaign {revision.campaign_id}, revision {revision.number}",
            list(damage(session, revision, damaged_files)),
            _differences(session, revision),
            _is_of_an_earlier_ground_model(revision),
        )


def damage(session: Session, revision: Revision, damaged_files: Collection[str]) -> Iterator[str]:
    """What has changed in the revision since it was stored, or is lost."""
    for file in revision.files:
        if file.sha256 in damaged_files:
            yield f"its original file {file.name!r} does not match its SHA-256"

    query = select(Digest.part, Digest.sha256).filter_by(revision_id=revision.id)
    stored = dict(session.execute(query).all())

    def check(found: Digest) -> Iterator[str]:
        if found.part not in stored:
            yield f"the digest of its {found.part} is missing"
        elif stored[found.part] != found.sha256:
            yield f"the digest of its {found.part} does not match what is stored"

    def read(*tables: Table) -> bulk_copy.Filled:
        return bulk_copy.filled({one: bulk_copy.read(session, one, revision.id) for one in tables})

    yield from check(digests.of_input(revision, read(EPOCHS, PROFILES)))
    if revision.summary:
        yield from check(digests.of_results(revision.summary, read(RESULTS, LINES, VISITS)))
    elif revision.job.status == Status.DONE or digests.RESULTS in stored:
        yield "its results are missing"


def _differences(session: Session, revision: Revision) -> list[str]:
    try:
        found = recompute.differences(session, revision, _settings_as_used(revision))
    except recompute.FAILURES as error:  # One revision must not keep the others unchecked.
        return [f"it cannot be computed again: {type(error).__name__}: {error}"]
    if _is_of_an_earlier_ground_model(revision):
        found = [one for one in found if one.part in _READ or one.field in _OF_TABLES_1_TO_3]
    return [str(difference) for difference in found]


def _is_of_an_earlier_ground_model(revision: Revision) -> bool:
    """Today's software cannot compute its Table 4 again. The digest alone guards those results."""
    summary = revision.summary
    if summary is None or summary.settings.get("path_model") != "ground":
        return False
    return summary.method_version != METHOD_VERSION


def _settings_as_used(revision: Revision) -> Settings:
    """With the values that the meter's preset had when the revision was computed."""
    used = revision.summary.settings if revision.summary else revision.settings
    # Where sigma_N was left unset, the summary shows the value that stood in for it.
    return Settings.from_stored(used | {"sigma_N": revision.settings.get("sigma_N")})
