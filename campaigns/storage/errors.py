"""How the file store fails."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager


class StoreUnavailable(Exception):
    """The store cannot be used for now. Nothing was written, and trying again is safe."""


class StoreFull(StoreUnavailable):
    """There is no room for the file."""

    def __init__(self) -> None:
        super().__init__("The server's disk is full, so nothing was stored.")


class BlobLost(Exception):
    """The store cannot give back a file that the database cites. `fault` says why, in one word."""

    fault: str

    def __init__(self, sha256: str, name: str = "") -> None:
        self.sha256 = sha256
        super().__init__(lost_text(name or sha256, self.fault))


class BlobMissing(BlobLost):
    fault = "missing"


class BlobDamaged(BlobLost):
    """The stored bytes no longer have their hash."""

    fault = "damaged"


def lost_text(name: str, fault: str) -> str:
    return (
        f"The server's copy of {name} is {fault}. "
        "Send the same file again, or have it restored from a backup."
    )


def is_out_of_room(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def as_store_error() -> Iterator[None]:
    """Raise a failure of the disk as StoreFull or StoreUnavailable."""
    try:
        yield
    except OSError as error:
        if is_out_of_room(error):
            raise StoreFull from error
        cause = error.strerror or error
        raise StoreUnavailable(f"The file store cannot be used: {cause}.") from error
