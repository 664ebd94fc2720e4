"""The downloads of public records, kept on disk, so that a process builds each of them once."""

import os
import tempfile
import threading
import weakref
from collections import OrderedDict
from collections.abc import Iterable, Iterator

from nbar import limits

_MOST_BYTES = 512 * limits.MIB
_MOST_FILES = 200  # Each is an open file.


class KeptFile:
    """Several threads may read it at once. It has no name, and goes when its last reader ends."""

    def __init__(self, content: Iterable[bytes]) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._file.writelines(content)
        self._file.flush()
        self.size_bytes = self._file.tell()

    def chunks(self) -> Iterator[bytes]:
        for start in range(0, self.size_bytes, limits.MIB):
            yield os.pread(self._file.fileno(), limits.MIB, start)


class KeptDownloads:
    """When it is full, the file that was used longest ago is dropped."""

    def __init__(self, most_bytes: int = _MOST_BYTES) -> None:
        self._most_bytes, self._lock = most_bytes, threading.Lock()
        self._files: OrderedDict[str, KeptFile] = OrderedDict()

    def get(self, key: str) -> KeptFile | None:
        with self._lock:
            if key in self._files:
                self._files.move_to_end(key)
            return self._files.get(key)

    def add(self, key: str, content: Iterable[bytes]) -> KeptFile:
        new = KeptFile(content)
        with self._lock:
            while self._files and self._is_full(new.size_bytes):
                self._files.popitem(last=False)
            self._files[key] = new
        return new

    def _is_full(self, more_bytes: int) -> bool:
        size_bytes = more_bytes + sum(file.size_bytes for file in self._files.values())
        return size_bytes > self._most_bytes or len(self._files) >= _MOST_FILES
