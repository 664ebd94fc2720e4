"""The files of the form. Each comes once; after that the form names its draft."""

import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, replace
from uuid import UUID

from flask import request
from werkzeug.exceptions import BadRequest

from nbar import limits
from nbar.archive.drafts import files as drafts
from nbar.archive.models import DraftFile
from nbar.errors import InputError, Problem, clip, refusal
from nbar.i18n.language import Phrase
from nbar.intake.mapping.roles import roles_of
from nbar.model.settings import Settings
from nbar.model.sources import OBSERVATIONS, ROLES, Source
from nbar_api.context import transaction
from nbar_api.http import capacity, requests
from nbar_api.http.access import caller

RECOGNISE = "recognise"
"""With this field, the field `file` may bring files of any role."""
ROLE = "role-"

_SPOOLED_BYTES = 64 * 1024


@dataclass
class _File:
    source: Source
    draft: DraftFile | None = None
    is_open: bool = False  # Its role is not known, so it is not read.

    @property
    def place(self) -> tuple[str, str | None]:
        return self.source.name, None if self.is_open else self.source.role


class FormFiles:
    def __init__(self) -> None:
        self._files: list[_File] = []
        self.removed: list[str] = []  # names
        self.lost: dict[UUID, str] = {}  # The form names them until they are sent or left out.

    @property
    def sources(self) -> list[Source]:
        known = (file.source for file in self._files if not file.is_open)
        return sorted(known, key=lambda source: ROLES.index(source.role))

    @property
    def has_open_roles(self) -> bool:
        return any(file.is_open for file in self._files)

    def receive(self, settings: Settings) -> None:
        """Raises InputError where a file is lost, so that no upload goes on without it unseen.

        `settings` help to recognise a file's role.
        """
        named = dict(map(_id_and_name, request.form.getlist("kept")[: limits.FILES]))
        removed = dict(map(_id_and_name, request.form.getlist("remove")))
        self.removed = list(removed.values())
        self._drop(list(removed))
        self.lost = self._load({key: name for key, name in named.items() if key not in removed})
        new = requests.files(is_reserved=bool(self._files))
        self._add([file for source in new for file in self._recognised(source, settings)])
        names = {source.name for source in new}
        self.lost = {key: name for key, name in self.lost.items() if name not in names}
        if self.lost:
            cause = "this file is no longer kept; choose it again, or leave it out"
            raise InputError(Problem(cause, clip(name)) for name in self.lost.values())

    def keep(self) -> list[tuple[DraftFile, str | None]]:
        """Make drafts of the new files. Returns all the drafts, each with its role if known."""
        new = [file for file in self._files if file.draft is None]
        with transaction() as session:
            made = drafts.keep(session, caller().team_id, [file.source for file in new])
        for file, draft in zip(new, made, strict=True):
            file.draft = draft
        return [(file.draft, file.place[1]) for file in self._files if file.draft]

    def discard(self) -> None:
        self._drop([file.draft.id for file in self._files if file.draft])

    def _load(self, named: dict[UUID, str]) -> dict[UUID, str]:
        """Returns those that are gone. The others wait on disk for their memory."""
        if not named:
            return {}
        with ExitStack() as exits:
            with transaction() as session:
                found = drafts.renew(session, caller().team_id, named)
                spools = {
                    key: exits.enter_context(tempfile.SpooledTemporaryFile(_SPOOLED_BYTES))
                    for key in named
                    if key in found
                }
                if sum(draft.size_bytes for draft in found.values()) > limits.UPLOAD_BYTES:
                    raise _too_much()
                for key, spool in spools.items():
                    drafts.copy_to(session, found[key], spool)
            new = (file.stream for _, file in request.files.items(multi=True))
            if spools:
                capacity.reserve_for_files([*spools.values(), *new])
            self._files = [_as_chosen(found[key], spool.read()) for key, spool in spools.items()]
        return {key: name for key, name in named.items() if key not in found}

    def _recognised(self, source: Source, settings: Settings) -> list[_File]:
        """A file that is not recognised keeps the role that the user chose for its name."""
        if source.role != OBSERVATIONS or not request.form.get(RECOGNISE):
            return [_File(source)]
        chosen = [one.role for one in self.sources if one.name == source.name]
        roles = roles_of(source, settings) or chosen[:1]
        return [_File(replace(source, role=role)) for role in roles] or [
            _File(source, is_open=True)
        ]

    def _add(self, new: list[_File]) -> None:
        """A new file takes the place of one with its role and name: it is that file, mended."""
        places = {place for file in new for place in (file.place, (file.source.name, None))}
        files = [*(file for file in self._files if file.place not in places), *new]
        size_bytes = sum(len(file.source.content) for file in files)
        if len(files) > limits.FILES or size_bytes > limits.UPLOAD_BYTES:
            raise _too_much()
        self._drop([file.draft.id for file in self._files if file.draft and file.place in places])
        self._files = files

    def _drop(self, ids: list[UUID]) -> None:
        with transaction() as session:
            drafts.drop(session, caller().team_id, ids)


def _as_chosen(draft: DraftFile, content: bytes) -> _File:
    """The drop-down beside a file has its role, or is blank while that is open."""
    role = request.form.get(f"{ROLE}{draft.id}", draft.role)
    if role not in ("", *ROLES):
        raise BadRequest("the form is not as the page gave it")
    return _File(Source(draft.name, content, role or draft.role), draft, is_open=not role)


def _id_and_name(value: str) -> tuple[UUID, str]:
    key, _, name = value.partition(" ")
    try:
        return UUID(key), name
    except ValueError:
        raise BadRequest("the form is not as the page gave it") from None


def _too_much() -> InputError:
    size_mib = limits.UPLOAD_BYTES // limits.MIB
    cause = Phrase(
        "the new files were not taken: the limit is {size} MiB in {files} files",
        size=size_mib,
        files=limits.FILES,
    )
    return refusal(cause)
