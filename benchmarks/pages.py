"""Every page's time at the server, its queries and its plot data, as a fleet grows."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np
from pydantic import TypeAdapter

from benchmarks.timing import Row

if TYPE_CHECKING:
    from django.test import Client

_VISITS = 5
_PLOT_DATA = re.compile(rb'<script[^>]*type="application/json"[^>]*>(.*?)</script>', re.DOTALL)


@dataclass(frozen=True)
class Page:
    address: str
    seconds: list[float]
    queries: int
    plot_bytes: int


_MEASURED = TypeAdapter(tuple[list[Page], list[Page]])


def run() -> Iterator[Row]:
    """Django's settings are read once, so the fleet gets a process and a data folder of its own."""
    with TemporaryDirectory() as folder:
        environment = os.environ | {
            "MOORLINE_DATA_DIR": folder,
            "DATABASE_URL": "",
            "REDIS_URL": "",
        }
        printed = subprocess.check_output([sys.executable, "-m", __name__], env=environment)
    small, large = _MEASURED.validate_json(printed)
    few, many = (1000 * np.array([page.seconds for page in pages]) for pages in (small, large))
    usual, slowest = np.percentile(many, 95), int(np.median(many, axis=1).argmax())
    yield Row(
        f"{len(large)} pages with 500 trials and 50 types: 95th percentile",
        f"{usual:.0f} ms",
        f"with 10 trials {np.percentile(few, 95):.0f} ms",
        "under 300 ms",
        bool(usual < 300),
    )
    measured = f"{np.median(many[slowest]):.0f} ms, `{large[slowest].address}`"
    yield Row("The slowest of them", measured, "", "", None)
    before = {page.address: page.queries for page in small}
    grown = [page.address for page in large if page.queries > before[page.address]]
    measured = ", ".join(f"`{address}`" for address in grown) or "none"
    yield Row("Pages that make more queries than with 10 trials", measured, "", "none", not grown)
    most = max(large, key=lambda page: page.plot_bytes)
    yield Row(
        "Most plot data on a page of a 2-year, 12-height trial",
        f"{most.plot_bytes / 1e6:.2f} MB, `{most.address}`",
        "",
        "under 1 MB",
        most.plot_bytes < 1e6,
    )


def _visit(client: "Client", address: str) -> Page | None:
    """None for an address that takes no GET from this user."""
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from campaigns.jobs.worker import run_pending

    client.get(address)  # orders its drawing; `first_view` measures this view
    run_pending()
    seconds = []
    for _ in range(_VISITS):
        with CaptureQueriesContext(connection) as queries:
            started = time.perf_counter()
            response = client.get(address)
            seconds.append(time.perf_counter() - started)
        if response.status_code != 200 or "text/html" not in response["Content-Type"]:
            return None
    return Page(address, seconds, len(queries), sum(map(len, _PLOT_DATA.findall(response.content))))


def _measure() -> tuple[list[Page], list[Page]]:
    from moorline.bootstrap import setup_django

    setup_django()
    from django.test import Client

    from benchmarks.fleet import Fleet

    fleet = Fleet()
    client = Client(headers={"host": "localhost"})
    client.force_login(fleet.demo.verifier)
    fleet.grow(trials=10, types=2)
    small = [page for address in fleet.addresses() if (page := _visit(client, address))]
    fleet.grow(trials=500, types=50)
    return small, [again for page in small if (again := _visit(client, page.address))]


if __name__ == "__main__":
    sys.stdout.buffer.write(_MEASURED.dump_json(_measure()))
