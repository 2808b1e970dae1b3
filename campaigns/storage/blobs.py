"""The file store. A file is stored before the row that cites it, and is then kept for good."""

import hashlib
import io
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import IO, TYPE_CHECKING, BinaryIO

from django.conf import settings

from campaigns.storage.disk import DiskStore
from campaigns.storage.errors import BlobDamaged, BlobLost, BlobMissing, as_store_error

if TYPE_CHECKING:
    from campaigns.storage.s3 import S3Store

_CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class Blob:
    sha256: str
    size: int


def store(content: bytes | IO[bytes]) -> Blob:
    """Keep the whole of `content` durably. Storing it again mends a damaged copy."""
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    with as_store_error():
        if source.seekable():
            return _store_seekable(source)
        with tempfile.TemporaryFile(dir=settings.DATA_DIR) as copy:
            shutil.copyfileobj(source, copy, _CHUNK_BYTES)
            return _store_seekable(copy)


def open_blob(sha256: str, name: str = "") -> BinaryIO:
    """A seekable stream whose bytes have been checked against the hash, for the caller to close.

    Raises BlobLost, which calls the file by `name`, if it is missing or damaged.
    """
    try:
        with as_store_error(), ExitStack() as on_failure:
            file = on_failure.enter_context(_backend().open(sha256))
            if measure(file).sha256 != sha256:
                raise BlobDamaged(sha256, name)
            file.seek(0)
            on_failure.pop_all()
    except BlobMissing:
        raise BlobMissing(sha256, name) from None
    return file


def read_blob(sha256: str, name: str = "") -> bytes:
    with open_blob(sha256, name) as file:
        return file.read()


def remove(sha256: str) -> None:
    """Only for a file that no `BlobField` cites, and whose bytes nobody else can have stored."""
    with as_store_error():
        _backend().remove(sha256)


def fault_of(sha256: str) -> str:
    """`missing` or `damaged`, or nothing if the stored bytes still have this hash."""
    try:
        open_blob(sha256).close()
    except BlobLost as error:
        return error.fault
    return ""


def is_intact(sha256: str) -> bool:
    return not fault_of(sha256)


def measure(source: IO[bytes]) -> Blob:
    digest, size = hashlib.sha256(), 0
    while chunk := source.read(_CHUNK_BYTES):
        digest.update(chunk)
        size += len(chunk)
    return Blob(digest.hexdigest(), size)


def _store_seekable(source: IO[bytes]) -> Blob:
    source.seek(0)
    blob = measure(source)
    if not is_intact(blob.sha256):
        source.seek(0)
        _backend().put(blob.sha256, source)
    return blob


def _backend() -> "DiskStore | S3Store":
    return _bucket(**settings.S3) if settings.S3 else DiskStore(settings.FILES_DIR)


@cache
def _bucket(**address: str) -> "S3Store":
    from campaigns.storage.s3 import S3Store  # boto3 comes only with the `server` extra

    return S3Store(**address, scratch=str(settings.DATA_DIR), wait_s=settings.SERVICE_WAIT_S)
