"""Unpacking, by content and in memory: no path from an archive reaches the file system."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any, Protocol, Self

from campaigns.errors import InputError
from campaigns.readers.files import limits
from campaigns.readers.files.limits import Allowance, LimitError
from campaigns.readers.files.originals import Original, is_clutter

DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
"""What the standard library raises for a damaged or encrypted archive."""

_PIECE_BYTES = 2**20
_COMPRESSORS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x5d\x00\x00": lzma.open,
    b"BZh": bz2.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


@dataclass(frozen=True)
class Member:
    """One unpacked file. A member of an archive is named `archive/path`."""

    name: str
    data: bytes


class _Counted:
    """A decompressing stream whose output is charged to an allowance."""

    def __init__(self, stream: _Readable, allowance: Allowance) -> None:
        self.stream = stream
        self.allowance = allowance

    def read(self, size: int, /) -> bytes:
        piece = self.stream.read(size)
        self.allowance.add_bytes(len(piece))
        return piece


def load(original: Original) -> bytes:
    """The bytes of a delivered file, within the size limit."""
    try:
        with original.open() as stream:
            if not stream.seekable():
                return read_all(stream, original.name)
            size = stream.seek(0, io.SEEK_END)
            limits.check_file_size(size, original.name)
            stream.seek(0)
            return stream.read(size) if size else read_all(stream, original.name)
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"cannot be opened: {error.strerror}", file=original.name) from error


def read_all(stream: _Readable, name: str) -> bytes:
    """All that a stream holds. Text is refused as soon as one of its lines is too long."""
    buffer, is_text, begun = io.BytesIO(), True, 0
    while piece := stream.read(_PIECE_BYTES):
        is_text = is_text and (buffer.tell() > 0 or b"\0" not in piece[:512])
        if is_text:
            begun = limits.check_lines(piece, name, begun=begun)
        buffer.write(piece)
        limits.check_file_size(buffer.tell(), name)
    return buffer.getvalue()


def unpack(member: Member, allowance: Allowance, depth: int = 0) -> Iterator[Member | InputError]:
    """Each file inside `member`, or the fault that spoils it. A plain file yields itself."""
    if depth > limits.MAX_NESTING:
        raise LimitError("its archives are nested too deeply; unpack it first", file=allowance.file)
    try:
        inside = _contents(member, allowance)
        if inside is None:
            yield member
            return
        for item in inside:
            yield from unpack(item, allowance, depth + 1) if isinstance(item, Member) else (item,)
    except LimitError:
        raise
    except InputError as error:
        yield error
    except DAMAGE as error:
        yield _damaged(member.name, error)


def _damaged(name: str, error: Exception) -> InputError:
    if "encrypted" in str(error):
        return InputError("it is protected by a password; pack it without one", file=name)
    return InputError(f"the archive is damaged or cut off ({error}); send it again", file=name)


def _contents(member: Member, allowance: Allowance) -> Iterator[Member | InputError] | None:
    data = member.data
    if data.startswith((b"7z\xbc\xaf\x27\x1c", b"Rar!\x1a\x07")):
        raise InputError("7-Zip and RAR archives are not read; use zip or tar.gz", file=member.name)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = _open_zip(member)
        is_workbook = _WORKBOOK_PARTS.intersection(archive.namelist())
        return None if is_workbook else _zip_members(archive, member.name, allowance)
    if _is_tar(data):
        return _tar_members(io.BytesIO(data), member.name, allowance)
    for magic, opener in _COMPRESSORS.items():
        if data.startswith(magic):
            stream = _Counted(opener(io.BytesIO(data)), allowance)
            if not _is_tar(opener(io.BytesIO(data)).read(tarfile.BLOCKSIZE)):
                return iter([Member(member.name, read_all(stream, member.name))])
            # The checksum stands at the end, and until it is seen no member can be trusted.
            while stream.read(_PIECE_BYTES):
                pass
            return _tar_members(opener(io.BytesIO(data)), member.name, allowance)
    return None


def count_unpacked(member: Member, allowance: Allowance) -> None:
    """Charge all that a workbook unpacks to, before its decoder sees it."""
    for part in _zip_members(_open_zip(member), member.name, allowance, _discard):
        if isinstance(part, InputError):
            raise InputError(part.cause, file=member.name)


def _discard(stream: _Readable, name: str) -> bytes:
    size = 0
    while piece := stream.read(_PIECE_BYTES):
        size += len(piece)
        limits.check_file_size(size, name)
    return b""


def _open_zip(member: Member) -> zipfile.ZipFile:
    # Opening builds an object for every entry, so their signatures are counted first.
    if (signatures := member.data.count(b"PK\x01\x02")) > 10 * limits.MAX_MEMBERS:
        Allowance(member.name).add_members(signatures)
    return zipfile.ZipFile(io.BytesIO(member.data))


def _is_tar(data: bytes) -> bool:
    return data[257:262] == b"ustar"


def _member_name(archive: str, path: str) -> str | None:
    parts = [part for part in re.split(r"[/\\]", path) if part not in {"", "."}]
    printable = "".join(c if c.isprintable() else "?" for c in "/".join(parts)[-300:])
    return None if is_clutter(parts) else f"{archive}/{printable}"


def _zip_members(
    archive: zipfile.ZipFile,
    archive_name: str,
    allowance: Allowance,
    read: Callable[[_Readable, str], bytes] = read_all,
) -> Iterator[Member | InputError]:
    entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
    allowance.add_members(len(entries))
    for entry in entries:
        if name := _member_name(archive_name, entry.filename):
            try:
                with archive.open(entry) as stream:
                    yield Member(name, read(_Counted(stream, allowance), name))
            except LimitError:
                raise
            except DAMAGE as error:
                yield _damaged(name, error)


class _CheckedEntry(tarfile.TarInfo):
    """By itself, `tarfile` takes a damaged or absent header for the end of the archive."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from error


def _tar_members(stream: IO[bytes], archive_name: str, allowance: Allowance) -> Iterator[Member]:
    with tarfile.open(fileobj=stream, mode="r:", tarinfo=_CheckedEntry) as archive:
        for count, entry in enumerate(archive):
            if not entry.isdir() or count > 10 * limits.MAX_MEMBERS:
                allowance.add_members(1)
            name = _member_name(archive_name, entry.name)
            if name and entry.isreg() and (content := archive.extractfile(entry)):
                data = read_all(content, name)
                if entry.issparse():
                    allowance.add_bytes(len(data))
                yield Member(name, data)
