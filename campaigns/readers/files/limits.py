"""How much Moorline reads. Everything is counted as it arrives, never taken from a header."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from campaigns.errors import InputError

MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 4 * 2**30
MAX_MEMBERS = 10_000
MAX_NESTING = 4
MAX_COLUMNS = 5_000
MAX_LINE_BYTES = 2 * 2**20
MAX_VALUES = 250_000_000
MAX_YEARS = 50

T = TypeVar("T")


class LimitError(InputError):
    """Input beyond a stated limit. Unlike other faults, it ends the reading of a whole archive."""


def result_or_fault(step: Callable[[], T]) -> T | InputError:
    """A step's result, or the fault that spoils this one file. A limit is still raised."""
    try:
        return step()
    except LimitError:
        raise
    except InputError as error:
        return error


@dataclass
class Allowance:
    """What one delivered file has used of its limits."""

    file: str
    unpacked_bytes: int = 0
    members: int = 0

    def add_bytes(self, count: int) -> None:
        self.unpacked_bytes += count
        if self.unpacked_bytes > MAX_UNPACKED_BYTES:
            raise LimitError(
                f"it unpacks to over {MAX_UNPACKED_BYTES / 2**30:g} GB; send it in parts",
                file=self.file,
            )

    def add_members(self, count: int) -> None:
        self.members += count
        if self.members > MAX_MEMBERS:
            raise LimitError(
                f"it has over {MAX_MEMBERS:,} members; send it in parts", file=self.file
            )


def check_file_size(count: int, file: str) -> None:
    if count > MAX_FILE_BYTES:
        raise LimitError(
            f"it is larger than {MAX_FILE_BYTES / 2**30:g} GB; split it by period", file=file
        )


def check_lines(data: bytes, file: str, *, ends: bytes = b"\n\r", begun: int | None = None) -> int:
    """Refuse a line beyond the limit, and return the length of the unfinished last one.

    Where `data` is one piece of a file, `begun` is that length for the pieces before it.
    """
    start = -(begun or 0)
    while True:
        stop = start + MAX_LINE_BYTES + 1
        found = (data.rfind(end, max(start, 0), stop) for end in ends)
        last = next((place for place in found if place >= 0), -1)
        if stop > len(data):
            return len(data) - (start if last < 0 else last + 1)
        if last < 0:
            raise LimitError(
                f"it has a line that is over {MAX_LINE_BYTES // 2**20} MB long; export it again",
                file=file,
                line=data.count(b"\n", 0, start) + 1 if begun is None else None,
            )
        start = last + 1


def check_columns(count: int, file: str) -> None:
    if count > MAX_COLUMNS:
        raise LimitError(f"it has over {MAX_COLUMNS:,} columns; export fewer", file=file)


def check_values(count: int, file: str | None) -> None:
    if count > MAX_VALUES:
        raise LimitError(
            f"one side may hold {MAX_VALUES:,} values at most; map fewer columns or shorten the "
            "period",
            file=file,
        )
