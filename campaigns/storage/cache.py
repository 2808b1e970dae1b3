"""What can be rebuilt, kept on the local disk up to a size. It is never backed up."""

import hashlib
import os
import random
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.conf import settings

from campaigns.storage.disk import replacing

_CHECKSUM_BYTES = 4
_TRIMS_IN_A_FILLING = 100


def cached(key: str, build: Callable[[], bytes]) -> bytes:
    """The bytes kept under `key`, built if need be. The key must name all that they depend on."""
    content = lookup(key)
    if content is None:
        content = build()
        remember(key, content)
    return content


def lookup(key: str) -> bytes | None:
    """None also for an entry that a crash or a failing disk has damaged."""
    path = _path(key)
    try:
        with path.open("rb") as file:
            checksum, content = file.read(_CHECKSUM_BYTES), file.read()
        os.utime(path)
    except OSError:
        return None
    return content if checksum == _checksum(key, content) else None


def copy(key: str, target: IO[bytes]) -> bool:
    """As `lookup`, for an entry too large for memory. After False, `target` is of no use."""
    found = zlib.crc32(key.encode())
    try:
        with _path(key).open("rb") as file:
            checksum = file.read(_CHECKSUM_BYTES)
            while piece := file.read(2**20):
                found = zlib.crc32(piece, found)
                target.write(piece)
        os.utime(_path(key))
    except OSError:
        return False
    return checksum == found.to_bytes(_CHECKSUM_BYTES)


def remember(key: str, content: bytes) -> None:
    """A cache that cannot be written costs only time, so that is no error."""
    with suppress(OSError), replacing(_path(key), durable=False) as file:
        file.write(_checksum(key, content))
        file.write(content)
    # Whoever writes also trims, since a worker's disk may be out of the sweeper's reach. Listing
    # the folder after each of many small entries would be slow, so the chance goes with the size.
    if random.random() * settings.CACHE_BYTES < len(content) * _TRIMS_IN_A_FILLING:
        trim()


def trim() -> None:
    """Drop the entries used longest ago until the cache fits its size."""
    entries = []
    for path in settings.CACHE_DIR.glob("*"):
        with suppress(OSError):
            status = path.stat()
            entries.append((status.st_mtime, status.st_size, path))
    kept = 0
    for _, size, path in sorted(entries, reverse=True):
        if size <= settings.CACHE_BYTES:  # one that can never fit must not push out the others
            kept += size
        if max(kept, size) > settings.CACHE_BYTES:
            with suppress(OSError):
                path.unlink()


def _path(key: str) -> Path:
    return Path(settings.CACHE_DIR, hashlib.sha256(key.encode()).hexdigest())


def _checksum(key: str, content: bytes) -> bytes:
    """It covers the key too, so that one entry cannot pass for another."""
    return zlib.crc32(content, zlib.crc32(key.encode())).to_bytes(_CHECKSUM_BYTES)
