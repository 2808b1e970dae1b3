"""Changes to thousands of rows at once, on SQLite, where a write holds up every other write."""

import secrets
import time
from collections.abc import Callable, Iterator
from datetime import timedelta

from benchmarks.empty_server import on_an_empty_server
from benchmarks.inputs import START
from benchmarks.timing import Row

FEW, EVENTS, UPLOADS = 10, 2000, 2500


def run() -> list[Row]:
    return on_an_empty_server(_rows)


def _rows() -> Iterator[Row]:
    from campaigns.analysis.settings.events import Event
    from campaigns.demo.builder import DemoBuilder
    from campaigns.trials.models import Campaign, Upload
    from campaigns.trials.services import campaigns, events

    demo = DemoBuilder(secrets.token_urlsafe())
    site, unit = demo.site("Simulated site"), demo.unit(demo.device_type("Simulated type"), "01")

    def deployment(name: str) -> Campaign:
        return campaigns.create_campaign(owner=site.owner, by=None, name=name, unit=unit, site=site)

    def importing(count: int) -> Callable[[], object]:
        campaign, hour = deployment(f"{count} events"), timedelta(hours=1)
        starts = [START + 2 * number * hour for number in range(count)]
        log = [Event(kind="outage", start=start, end=start + hour) for start in starts]
        return lambda: events.add_events(campaign, log, by=None)

    def changing_zone(count: int) -> Callable[[], object]:
        campaign = deployment(f"{count} uploads")
        Upload.objects.bulk_create(
            Upload(campaign=campaign, side="device", sha256=f"{number:064}", size=1, state="read")
            for number in range(count)
        )
        zone = {"timezone": "+01:00"}
        return lambda: campaigns.update_read_options(campaign, "device", zone, by=None)

    for work, change, count in (
        (f"Importing {EVENTS:,} events", importing, EVENTS),
        (f"Changing the time zone of {UPLOADS:,} uploads", changing_zone, UPLOADS),
    ):
        (few_queries, few_s), (queries, seconds) = (_cost(change(n)) for n in (FEW, count))
        yield Row(
            work,
            f"{queries} queries in {seconds:.2f} s",
            f"{few_queries} queries in {few_s:.2f} s for {FEW}",
            "as many queries; 1 s",
            queries == few_queries and seconds < 1,
        )


def _cost(change: Callable[[], object]) -> tuple[int, float]:
    """Its queries, and its whole time [s], of which the write lock is a part."""
    from django.db import connection

    statements = []

    def counted(execute: Callable[..., object], sql: str, *rest: object) -> object:
        statements.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(counted):
        started = time.perf_counter()
        change()
        return len(statements), time.perf_counter() - started
