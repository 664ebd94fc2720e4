"""A bound on the memory of one API process: large requests take turns, and small ones go on.

Memory is counted in epochs, as they are loaded. No request counts as more than limits.EPOCHS.
Anonymous requests have a queue of their own, and give way to the teams.
"""

import io
import threading
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from flask import g
from werkzeug.exceptions import ServiceUnavailable

from nbar import limits
from nbar.runtime import memory
from nbar_api.http.access import is_anonymous

MOST_WAITING = 8
_MOST_ANONYMOUS = 16
THREADS = 2 * MOST_WAITING + _MOST_ANONYMOUS + 1
"""For all that may wait here, and for the anonymous request whose turn it is."""

_SMALL = 5000  # A request of at most so many epochs never waits.
_ROOM = limits.EPOCHS + 50_000  # the largest request, and some of middle size beside it
_PATIENCE_S = 60.0
_BYTES_AN_EPOCH = 40  # of a short row of CSV. A sight takes about as much memory as an epoch.
_PAGE_OF_TEXT = 100_000  # limits.PAGE_EPOCHS take ten times as much memory as text
_WEIGHTS = {"pdf": 1000, "xlsx": 4}  # what an epoch counts for in these reports
_RETRY_AFTER_S = 15
_DAMAGED_ZIP = (zipfile.BadZipFile, OSError, ValueError, NotImplementedError)


class Room:
    """The epochs that the threads of a process may hold at once."""

    def __init__(
        self, epochs: int = _ROOM, patience_s: float = _PATIENCE_S, most_waiting: int = MOST_WAITING
    ) -> None:
        self._free, self._patience_s, self._most_waiting = epochs, patience_s, most_waiting
        self._waiting: Counter[bool] = Counter()  # by whether they give way
        self._changed = threading.Condition()

    def take(self, epochs: int, *, gives_way: bool = False) -> None:
        """Raises ServiceUnavailable if too many wait already, or if the wait grows too long.

        A request that `gives_way` goes on only while no other kind waits.
        """

        def may_go_on() -> bool:
            return self._free >= epochs and not (gives_way and self._waiting[False])

        with self._changed:
            patience_s = self._patience_s if self._waiting[gives_way] < self._most_waiting else 0
            self._waiting[gives_way] += 1
            found = self._changed.wait_for(may_go_on, patience_s)
            self._waiting[gives_way] -= 1
            self._changed.notify_all()
            if not found:
                raise ServiceUnavailable(
                    "the service is busy with other large campaigns; try again shortly",
                    retry_after=_RETRY_AFTER_S,
                )
            self._free -= epochs

    def give_back(self, epochs: int) -> None:
        with self._changed:
            self._free += epochs
            self._changed.notify_all()


_room = Room()
_anonymous_turn = Room(1, most_waiting=_MOST_ANONYMOUS)


@contextmanager
def anonymous_turn() -> Iterator[None]:
    """A process builds one download at a time for all who are not signed in."""
    _anonymous_turn.take(1)
    try:
        yield
    finally:
        _anonymous_turn.give_back(1)


def reserve(epochs: int) -> None:
    """Wait until this request may hold so many more epochs. It holds them until it ends."""
    g.wanted_epochs = min(g.get("wanted_epochs", 0) + epochs, limits.EPOCHS)
    if g.wanted_epochs > max(_SMALL, g.get("held_epochs", 0)):
        release()  # Two requests that each hold a part must not wait for each other.
        _room.take(g.wanted_epochs, gives_way=is_anonymous())
        g.held_epochs = g.wanted_epochs


def reserve_for_files(files: Iterable[IO[bytes]]) -> None:
    """For uploaded files that are still on disk."""
    reserve_for_bytes(sum(map(_unpacked_bytes, files)))


def reserve_for_bytes(size_bytes: int) -> None:
    """For reading files of this size."""
    reserve(size_bytes // _BYTES_AN_EPOCH)


def reserve_for_report(name: str, epochs: int) -> None:
    """For writing a report. The epochs that it is written from are counted as they are loaded."""
    if name in ("csv", "json"):  # These are written a page at a time.
        reserve(_PAGE_OF_TEXT if epochs > _SMALL else 0)
    else:
        reserve(epochs * _WEIGHTS.get(name, 0))


def is_reserved() -> bool:
    return "held_epochs" in g


def release(_error: BaseException | None = None) -> None:
    if is_reserved():
        memory.give_back()
        _room.give_back(g.pop("held_epochs"))


def _unpacked_bytes(file: IO[bytes]) -> int:
    """The size of a file; of a workbook, which is a zip, the size of what it holds."""
    size = file.seek(0, io.SEEK_END)
    # The list of a zip's members is read into memory, so only a small file is looked into.
    if size <= limits.MIB and zipfile.is_zipfile(file):
        with suppress(*_DAMAGED_ZIP), zipfile.ZipFile(file) as workbook:
            # A row takes about eight times as many bytes in XML as in CSV.
            size = sum(member.file_size for member in workbook.infolist()) // 8
    file.seek(0)
    return size
