"""The Overview's time at the server, and its queries, with 200 running buoys."""

import secrets
import time
from collections.abc import Iterator
from datetime import timedelta
from statistics import median

from benchmarks.empty_server import on_an_empty_server
from benchmarks.timing import Row

_FEW, _MANY, _VISITS = 10, 200, 7
_ADDRESSES = {
    "The Overview": "/",
    "Its refresh": "/board/",
    "Its API route": "/api/v1/board/?page_size=200",
}


def run() -> list[Row]:
    return on_an_empty_server(_measure)


def _measure() -> Iterator[Row]:
    """Each buoy has a week at 7 heights. One in ten is silent, and one in ten adrift."""
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext
    from django.utils import timezone

    from campaigns.analysis.settings.parse import parse_settings
    from campaigns.demo.builder import DemoBuilder
    from campaigns.simulation.buoy import Fault, FaultKind, simulate_buoy
    from campaigns.trials.models import Alarm
    from moorline.process import freeze_loaded_code

    demo = DemoBuilder(secrets.token_urlsafe())
    model, site = demo.device_type("Simulated type"), demo.site("Simulated site")
    start = timezone.now().replace(minute=0, second=0, microsecond=0) - timedelta(days=7)
    period = {"start": start, "end": start + timedelta(days=365)}
    client = Client(headers={"host": "localhost"})
    client.force_login(demo.developer)

    planted: dict[int, list[FaultKind]] = {0: ["silent"], 1: ["adrift"]}

    def moor(numbers: range) -> None:
        for number in numbers:
            kinds = planted.get(number % 10, [])
            faults = [Fault(kind, start + timedelta(days=5), period["end"]) for kind in kinds]
            frame = simulate_buoy(start, 7, seed=number, faults=faults).frame
            settings = parse_settings({"name": f"Buoy {number}", "simulated": True} | period)
            demo.campaign(settings, demo.unit(model, str(number)), site, device=frame)
            demo.run_jobs()

    def visit(address: str) -> tuple[float, int]:
        """The median time [ms], and the number of queries."""
        times = []
        for _ in range(_VISITS):
            with CaptureQueriesContext(connection) as queries:
                started = time.process_time()
                assert client.get(address).status_code == 200
                times.append(1000 * (time.process_time() - started))
        return median(times), len(queries)

    moor(range(_FEW))
    freeze_loaded_code()  # as a web server does
    few = {name: visit(address) for name, address in _ADDRESSES.items()}
    moor(range(_FEW, _MANY))
    for name, address in _ADDRESSES.items():
        (ms, queries), (few_ms, few_queries) = visit(address), few[name]
        yield Row(
            f"{name}, with {_MANY} running buoys and {Alarm.objects.open().count()} alarms",
            f"{ms:.0f} ms, {queries} queries",
            f"with {_FEW} buoys {few_ms:.0f} ms, {few_queries} queries",
            "under 300 ms, and no more queries",
            ms < 300 and queries <= few_queries,
        )
