"""Opening a backup, with a clear refusal for anything that is not a whole one."""

import json
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

from django.conf import settings

from campaigns.errors import InputError
from campaigns.storage import blobs
from moorline.backup.manifest import FORMAT, MANIFEST, Manifest, file_member, table_member
from moorline.backup.progress import with_progress

_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


class Backup:
    def __init__(self, source: IO[bytes], name: str) -> None:
        self.name = name
        try:
            self._archive = ZipFile(source)
            document = json.loads(self._archive.read(MANIFEST))
            is_newer = document["format"] > FORMAT
            if not is_newer:
                self.manifest = Manifest.model_validate(document)
        except (*_DAMAGE, KeyError, TypeError, ValueError):
            raise self.fault("this is not a Moorline backup, or it is cut off.") from None
        if is_newer:
            raise self.fault(
                f"this backup has format {document['format']}, and this release reads up to "
                f"{FORMAT}. Upgrade Moorline first."
            )

    def fault(self, cause: str) -> InputError:
        return InputError(cause, file=self.name)

    def lines(self, label: str) -> Iterator[bytes]:
        count = 0
        with self._member(table_member(label)) as member:
            for line in member:
                count += 1
                yield line
        if count != self.manifest.tables[label].rows:
            raise self._damaged(table_member(label))

    @contextmanager
    def file(self, sha256: str) -> Iterator[IO[bytes]]:
        """Only once its bytes are known to have that hash."""
        with self._member(file_member(sha256)) as member:
            if blobs.measure(member).sha256 != sha256:
                raise self._damaged(file_member(sha256))
            yield member

    def verify(self) -> None:
        for label in self.manifest.tables:
            for _ in self.lines(label):
                pass
        for sha256 in with_progress(self.manifest.files):
            with self.file(sha256):
                pass

    @contextmanager
    def _member(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with self._archive.open(name) as member:
                yield member
        except (*_DAMAGE, KeyError):
            raise self._damaged(name) from None

    def _damaged(self, name: str) -> InputError:
        return self.fault(f"the backup is damaged at {name}. Use another copy.")


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
    """`-` is standard input, which is kept in the data folder meanwhile."""
    if str(path) == "-":
        with tempfile.TemporaryFile(dir=settings.DATA_DIR) as copy:
            shutil.copyfileobj(sys.stdin.buffer, copy)
            yield Backup(copy, "standard input")
    else:
        with path.open("rb") as file:
            yield Backup(file, str(path))
