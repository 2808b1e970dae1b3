"""Django's settings are read once, so work on a database gets a process and a folder of its own."""

import multiprocessing
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from tempfile import TemporaryDirectory

from benchmarks.timing import Row
from moorline.bootstrap import setup_django


def on_an_empty_server(measure: Callable[[], Iterable[Row]]) -> list[Row]:
    """The rows of a module's function, which may import models once it is called."""
    spawn = multiprocessing.get_context("spawn")
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn) as process:
        return process.submit(_measured, measure, folder).result()


def _measured(measure: Callable[[], Iterable[Row]], folder: str) -> list[Row]:
    os.environ.update(MOORLINE_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="", EMAIL_URL="")
    os.environ["MOORLINE_S3_BUCKET"] = ""
    setup_django()
    return list(measure())
