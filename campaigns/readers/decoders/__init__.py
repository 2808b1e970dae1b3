"""Workbooks and NetCDF are decoded in a child process.

Their libraries are native code, which a damaged file can send into an endless loop or an abort.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import Any, Literal

from campaigns.errors import InputError

BASE_SECONDS = 20.0
SECONDS_PER_MB = 3.0


class Decoder:
    """One child, started on first use and again after a failure. Close it when done."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def decode(self, kind: Literal["workbook", "netcdf"], data: bytes, file: str) -> Any:
        """What `decode` of the module `kind` returns for these bytes."""
        child = self._child = self._child or _start()
        assert child.stdin and child.stdout
        try:
            pickle.dump(
                (kind, data, BASE_SECONDS + SECONDS_PER_MB * len(data) / 2**20), child.stdin
            )
            child.stdin.flush()
            answer = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            answer = damaged("it could not be decoded in the time and memory allowed")
        if isinstance(answer, InputError):
            raise type(answer)(answer.cause, file=file)
        return answer

    def close(self) -> None:
        if self._child:
            self._child.kill()
            with suppress(OSError), self._child:
                self._child = None


def damaged(detail: str) -> InputError:
    return InputError(f"the file is damaged or cut off ({detail}); send it again")


def _start() -> "subprocess.Popen[bytes]":
    search_path = os.pathsep.join(entry or os.curdir for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__name__}.child"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
    )
