"""Receiving the files of a request, within the limits on size."""

import io
import tempfile
import weakref
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from campaigns.storage.errors import as_store_error


class UploadTooLarge(RequestDataTooBig):
    """A request past a size limit. Its text is meant for the sender."""

    def __init__(self, what: str, limit_bytes: int) -> None:
        super().__init__(
            f"{what} is larger than the limit of {limit_bytes / 2**20:,g} MB. "
            "Send it in parts, or as a zip archive."
        )


class SpoolingUploadHandler(FileUploadHandler):
    """Counts bytes as they arrive, and puts all of a request's files in one temporary file.

    Django's own handler opens one for each, and a process may hold only about a thousand.
    """

    chunk_size = 2**18
    _spool: "_Spool | None" = None
    _start = _end = 0

    def handle_raw_input(
        self, input_data: Any, META: Any, content_length: int, *args: Any, **kwargs: Any
    ) -> None:
        if content_length > settings.MAX_REQUEST_BYTES:
            raise UploadTooLarge("The request", settings.MAX_REQUEST_BYTES)

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self._start = self._end

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        if start + len(raw_data) > settings.MAX_UPLOAD_BYTES:
            raise UploadTooLarge(str(self.file_name), settings.MAX_UPLOAD_BYTES)
        with as_store_error():
            self._spool = self._spool or _Spool()
            self._spool.append(raw_data)
        self._end += len(raw_data)

    def file_complete(self, file_size: int) -> "UploadedFile[bytes]":
        content = io.BufferedReader(_Window(self._spool, self._start, file_size))
        return UploadedFile(content, self.file_name, self.content_type, file_size, self.charset)

    def upload_complete(self) -> None:
        self._spool = None


class _Spool:
    """A temporary file that goes when its last window closes, or when the process is killed."""

    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile(buffering=0, dir=settings.DATA_DIR)  # noqa: SIM115
        weakref.finalize(self, self.file.close)

    def append(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self.file.write(rest) :]


class _Window(io.RawIOBase):
    """One file's stretch of the spool."""

    def __init__(self, spool: _Spool | None, start: int, size: int) -> None:
        self._spool, self._start, self._size, self._position = spool, start, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        wanted = min(len(buffer), self._size - self._position)
        if wanted <= 0 or self._spool is None:
            return 0
        self._spool.file.seek(self._start + self._position)
        count = self._spool.file.readinto(memoryview(buffer)[:wanted])
        self._position += count
        return count

    def close(self) -> None:
        self._spool = None
        super().close()
