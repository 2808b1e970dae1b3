"""The memory that a web process needs to send twenty years of raw records."""

import hashlib
import multiprocessing
import resource
import secrets
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.empty_server import on_an_empty_server
from benchmarks.inputs import write_simulated
from benchmarks.timing import Row
from moorline.bootstrap import setup_django

YEARS = 20


def run() -> list[Row]:
    return on_an_empty_server(_rows)


def _rows() -> Iterator[Row]:
    """Each step has a new process, since a process remembers its highest use of memory."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, setup_django, max_tasks_per_child=1) as process:
        address, token = process.submit(_deploy).result()
        digest, size, seconds, before, peak = process.submit(_download, address, token).result()
        whole_digest, whole_s, whole_added = process.submit(_in_memory).result()
    yield Row(
        f"Downloading {YEARS} years × 12 heights of raw records, {size / 1e6:.0f} MB",
        f"{(peak - before) / 1e6:.0f} MB more memory, {peak / 1e6:.0f} MB in all; {seconds:.1f} s",
        f"built in memory: {whole_added / 1e6:.0f} MB more; {whole_s:.1f} s",
        "the same bytes; under 200 MB more",
        digest == whole_digest and peak - before < 200e6,
    )


def _deploy() -> tuple[str, str]:
    """The route of the series, and a token for it. One upload is the hardest to read in parts."""
    from campaigns.accounts.tokens import issue_token
    from campaigns.demo.builder import DemoBuilder
    from campaigns.jobs.worker import run_pending
    from campaigns.trials.services import campaigns, uploads

    demo = DemoBuilder(secrets.token_urlsafe())
    site, unit = demo.site("Simulated site"), demo.unit(demo.device_type("Simulated type"), "01")
    campaign = campaigns.create_campaign(
        owner=site.owner, by=None, name="Simulated", unit=unit, site=site, simulated=True
    )
    with TemporaryDirectory() as folder:
        write_simulated(Path(folder), 365 * YEARS)
        with Path(folder, "device.csv").open("rb") as file:
            uploads.accept_upload(campaign, "device", "device.csv", file, by=None)
    run_pending()
    campaign.refresh_from_db()
    address = f"/api/v1/trials/{campaign.pk}/runs/{campaign.latest_run_id}/"
    return address, issue_token(demo.developer, "benchmark")[1]


def _download(address: str, token: str) -> tuple[str, int, float, int, int]:
    """Its hash, its size, the CPU time [s], and the process's peak memory before and after."""
    from django.test import Client

    client = Client(headers={"host": "localhost", "authorization": f"Bearer {token}"})
    client.get(address)
    digest, size, before, started = hashlib.sha256(), 0, _peak_bytes(), time.process_time()
    for piece in client.get(f"{address}series/?side=device"):
        digest.update(piece)
        size += len(piece)
    return digest.hexdigest(), size, time.process_time() - started, before, _peak_bytes()


def _in_memory() -> tuple[str, float, int]:
    from campaigns.readers.own_csv import to_csv
    from campaigns.trials import runs
    from campaigns.trials.models import Run

    before, started = _peak_bytes(), time.process_time()
    device, _ = runs.series(Run.objects.get())
    assert device is not None
    digest = hashlib.sha256(to_csv(device.frame).encode()).hexdigest()
    return digest, time.process_time() - started, _peak_bytes() - before


def _peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024
