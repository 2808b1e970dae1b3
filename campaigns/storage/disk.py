"""Files in a folder, which appear whole or not at all."""

import errno
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, BinaryIO

from campaigns.storage.errors import BlobMissing

_DRAFT_PREFIX = ".draft-"
_DRAFT_LIFE_S = 24 * 3600


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[IO[bytes]]:
    """Write beside `path`, then fsync and rename, so that a crash leaves no part of a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=_DRAFT_PREFIX)
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "w+b") as file:
            yield file
            file.flush()
            if durable:
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if durable and os.name != "nt":  # Windows cannot open a folder, and NTFS journals the rename
        _sync_folder(path.parent)
        _sync_folder(path.parent.parent)


def _sync_folder(folder: Path) -> None:
    """Put the folder's list of names on disk, where the system allows that.

    It does not for a folder that the user may not list, nor on some network file systems.
    """
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EBADF, errno.ENOTSUP):
            raise
    finally:
        os.close(descriptor)


@dataclass(frozen=True)
class DiskStore:
    root: Path

    def put(self, sha256: str, source: IO[bytes]) -> None:
        with replacing(self._path(sha256)) as file:
            shutil.copyfileobj(source, file, 2**20)

    def open(self, sha256: str) -> BinaryIO:
        try:
            return self._path(sha256).open("rb")
        except FileNotFoundError:
            raise BlobMissing(sha256) from None

    def remove(self, sha256: str) -> None:
        self._path(sha256).unlink(missing_ok=True)

    def remove_drafts(self) -> None:
        """Clear away what killed processes were writing."""
        for draft in self.root.glob(f"*/{_DRAFT_PREFIX}*"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _DRAFT_LIFE_S:
                    draft.unlink()

    def _path(self, sha256: str) -> Path:
        return self.root / sha256[:2] / sha256
