"""The first view of each plot page of a long trial, and the work that a crowd's page takes.

Times are CPU time in one process. A first view finds nothing in that process's memory.
"""

import gc
import secrets
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from benchmarks.empty_server import on_an_empty_server
from benchmarks.inputs import UNCERTAINTY, write_simulated
from benchmarks.timing import Row
from moorline.process import freeze_loaded_code

if TYPE_CHECKING:
    from django.test import Client

    from campaigns.demo.builder import DemoBuilder
    from campaigns.trials.models import Campaign

PAGES = ("availability/", "speed/", "direction/", "data/", "health/", "conditions/")
CROWD_PAGES = ("", "availability/", "coverage/", "speed/", "direction/", "data/", "history/")


def run() -> list[Row]:
    return on_an_empty_server(_rows)


def _rows() -> Iterator[Row]:
    from django.test import Client

    from campaigns.demo.builder import DemoBuilder

    demo, client = DemoBuilder(secrets.token_urlsafe()), Client(headers={"host": "localhost"})
    for years in (2, 20):
        trial = long_trial(demo, years)
        client.force_login(demo.verifier)
        yield from measure(client, trial, years)


def long_trial(demo: "DemoBuilder", years: int) -> "Campaign":
    from campaigns.analysis.settings.parse import parse_settings
    from campaigns.jobs.worker import run_pending
    from campaigns.trials import settings
    from campaigns.trials.models import Participant, Role, Side
    from campaigns.trials.services import campaigns, uploads

    name = f"Simulated for {years} years"
    site, own = demo.site(name), {"name": name, "simulated": True, "uncertainty": UNCERTAINTY}
    trial = campaigns.create_campaign(
        owner=site.owner,
        by=None,
        unit=demo.unit(demo.device_type(name), "01"),
        site=site,
        reference=demo.reference(name, site),
        **settings.as_fields(parse_settings(own)),
    )
    Participant.objects.create(campaign=trial, organisation=demo.verifier_org, role=Role.VERIFIER)
    with TemporaryDirectory() as folder:
        write_simulated(Path(folder), 365 * years)
        for side in Side.values:
            with Path(folder, f"{side}.csv").open("rb") as file:
                uploads.accept_upload(trial, side, f"{side}.csv", file, by=None)
    run_pending()
    return trial


def measure(client: "Client", trial: "Campaign", years: int) -> Iterator[Row]:
    from django.test import override_settings

    from campaigns.jobs.worker import run_pending
    from campaigns.trials import runs
    from campaigns.trials.models import Drawing
    from campaigns.trials.models.run_content import unpacked

    def view_ms(page: str, *, first: bool = True) -> float:
        if first:
            unpacked.cache_clear()
            gc.collect()  # else a view pays for clearing away what the last one read
        started = time.process_time()
        assert client.get(trial.get_absolute_url() + page).status_code == 200
        return 1000 * (time.process_time() - started)

    with override_settings(DRAWN_IN_REQUEST_RECORDS=None):
        for page in {*PAGES, *CROWD_PAGES}:  # loads the templates
            view_ms(page, first=False)
        freeze_loaded_code()
        crowd_before = statistics.mean(view_ms(page, first=False) for page in CROWD_PAGES)
        runs._comparison.cache_clear()
        in_request = view_ms("speed/")
    waiting = {page: view_ms(page) for page in PAGES}
    runs._comparison.cache_clear()
    started = time.process_time()
    run_pending()
    job_s = time.process_time() - started
    drawn = {page: view_ms(page) for page in (*PAGES, *CROWD_PAGES)}
    for state, times in (("drawn", drawn), ("while it is being drawn", waiting)):
        slowest = max(times, key=times.__getitem__)
        yield Row(
            f"Slowest first view at {years} years × 12 heights, {state}",
            f"{times[slowest]:.0f} ms, `{slowest}`; median {statistics.median(times.values()):.0f}",
            f"{in_request:.0f} ms, `speed/` drawn in the request",
            "300 ms",
            times[slowest] < 300,
        )
    crowd = statistics.mean(view_ms(page, first=False) for page in CROWD_PAGES)
    baseline = f"{crowd_before:.0f} ms, drawn in the request from records in memory"
    yield Row("A later view, mean of the crowd's pages", f"{crowd:.0f} ms", baseline, "", None)
    size = sum(len(each.content) for each in Drawing.objects.filter(run__campaign=trial))
    yield Row("The job that draws them", f"{job_s:.1f} s, {size / 1e6:.2f} MB kept", "", "", None)
