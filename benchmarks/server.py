"""Real servers on loopback: the wait for a new verdict, a crowd of users, and a backlog.

It needs PostgreSQL and Redis installed, and starts its own. Times are by the wall clock.
"""

import itertools
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from pathlib import Path

import requests

import moorline
from benchmarks.inputs import UNCERTAINTY, write_simulated
from benchmarks.timing import Row, best_of
from tests.rig.client import Client
from tests.rig.processes import wait_for
from tests.rig.servers import Embedded, Server, Team
from tests.rig.services import INITDB, postgresql_running, redis_running

DAYS, TRIES = 730, 5
READERS, UPLOADERS, CROWD_S, PAUSE_S = 20, 8, 120, 1.0
BACKLOG_DAYS = 10
SIDES = ("device", "reference")
PAGES = ("", "availability/", "coverage/", "speed/", "direction/", "data/", "history/")
_NO_RATE_LIMIT = {"MOORLINE_API_RATE": "1000000"}

Day = dict[str, bytes]


def run() -> Iterator[Row]:
    if not (shutil.which("redis-server") and any(map(shutil.which, INITDB))):
        yield Row("The servers", "not run: install PostgreSQL and Redis", "", "", None)
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        trial_file = write_simulated(folder, DAYS + 2 * TRIES)
        [alone_s] = best_of(lambda: moorline.verify(trial_file), runs=3, clock=time.perf_counter)
        days = _by_day(folder)

        with Embedded(folder / "embedded", **_NO_RATE_LIMIT) as embedded:
            client, (long, *short) = embedded.provision(1 + 3 * UPLOADERS)
            embedded.start()
            _change_settings(client, long, {"uncertainty": UNCERTAINTY})
            _send_all(client, [long], days[:DAYS])
            yield from _verdict_waits("Embedded", client, long, days[DAYS:-TRIES], alone_s)
            yield _beside_reports("Embedded", embedded, client, long)
            embedded.run("moorline", "backup", folder / "backup.zip")

        with (
            postgresql_running() as postgresql,
            redis_running() as redis,
            Team(folder / "team", postgresql, redis, **_NO_RATE_LIMIT) as team,
        ):
            client.url = team.url
            team.run("moorline", "restore", folder / "backup.zip")
            team.start()
            yield from _verdict_waits("Team server", client, long, days[-TRIES:], alone_s)
            yield _beside_reports("Team server", team, client, long)
            yield _crowd(team, client, long, short[::3], days)
            one, two = (
                _backlog_s(team, client, short[workers::3], days, workers) for workers in (1, 2)
            )
    yield Row(
        f"Two workers clear {2 * BACKLOG_DAYS * UPLOADERS} uploads of {UPLOADERS} trials",
        f"{two:.1f} s, {one / two:.2f} × as fast",
        f"{one:.1f} s, one worker",
        "1.6 ×",
        one / two >= 1.6,
    )


def _by_day(folder: Path) -> list[Day]:
    lines = {side: (folder / f"{side}.csv").read_bytes().splitlines(True) for side in SIDES}
    return [
        {side: b"".join([rows[0], *rows[first : first + 144]]) for side, rows in lines.items()}
        for first in range(1, len(lines["device"]), 144)
    ]


def _send(client: Client, trial: int, day: Day) -> None:
    for side, content in day.items():
        client.upload(trial, side, f"{side}.csv", content).raise_for_status()


def _send_all(client: Client, trials: list[int], days: list[Day]) -> None:
    with ThreadPoolExecutor(UPLOADERS) as pool:
        list(pool.map(lambda pair: _send(client, *pair), itertools.product(trials, days)))


def _change_settings(client: Client, trial: int, patch: dict[str, object]) -> None:
    client.request("PATCH", f"/api/v1/trials/{trial}/settings/", json=patch).raise_for_status()


def _verdict_waits(
    server: str, client: Client, trial: int, days: list[Day], alone_s: float
) -> Iterator[Row]:
    """From the first request until the API has answered with the new result."""
    address = f"/api/v1/trials/{trial}/"

    def exclude(width_deg: int) -> None:
        _change_settings(client, trial, {"filters": {"exclude_sectors_deg": [[0, width_deg]]}})

    def wait_s(change: Callable[[], None]) -> float:
        old, started = client.result(trial), time.perf_counter()
        change()
        wait_for(lambda: not client.get(address).json()["stale"], "the verdict", pause_s=0.05)
        new = client.result(trial)
        seconds = time.perf_counter() - started
        assert new["heights"] != old["heights"]
        assert all(height["uncertainty"] for height in new["heights"])
        return seconds

    changes: dict[str, list[Callable[[], None]]] = {
        "one more day": [partial(_send, client, trial, day) for day in days],
        "one filter changed": [partial(exclude, 10 * (n + 1)) for n in range(TRIES)],
    }
    for what, tries in changes.items():
        waits = [wait_s(change) for change in tries]
        yield Row(
            f"{server}: {what}, on {DAYS} daily files a side at 12 heights, until the verdict",
            f"median {statistics.median(waits):.2f} s, worst {max(waits):.2f} s",
            f"{alone_s:.2f} s, `verify` on two files",
            "1.2 ×",
            statistics.median(waits) < 1.2 * alone_s,
        )


def _beside_reports(name: str, server: Server, client: Client, trial: int) -> Row:
    """How long an analysis waits to start, while the trial's own reports fill the workers."""

    def wait_s(width_deg: int) -> float:
        _change_settings(client, trial, {"filters": {"exclude_sectors_deg": [[0, width_deg]]}})
        client.result(trial)
        newest = "WHERE kind = 'kpi' ORDER BY id DESC LIMIT 1"
        [times] = server.query(f"SELECT created_at, started_at FROM jobs_job {newest}")
        created, started = (datetime.fromisoformat(str(each)) for each in times)
        return (started - created).total_seconds()

    idle = wait_s(5)
    for kind in ("report.pdf", "report.docx", "bundle.zip", "cleaned.csv"):
        order = client.request("POST", f"/api/v1/trials/{trial}/exports/", json={"kind": kind})
        order.raise_for_status()
    exports = "SELECT 1 FROM jobs_job WHERE kind = 'export' AND state = '{}'"
    wait_for(lambda: server.query(exports.format("running")), "a report to start")
    busy = wait_s(6)
    assert server.query(exports.format("queued")), "the workers were not full"
    server.wait_until_idle()
    work = f"{name}: until an analysis starts, while reports fill the workers"
    return Row(work, f"{busy:.2f} s", f"{idle:.2f} s, idle", "2 s", busy < 2)


def _crowd(team: Server, client: Client, long: int, trials: list[int], days: list[Day]) -> Row:
    """Each reader opens a page, and each uploader sends a day, a second after their last."""
    _send_all(client, trials, days[:1])
    team.wait_until_idle()
    password = team.run("moorline", "adduser", "reader", "--org=Owner Ltd").stdout.split()[-1]
    reader = Client(team.url)
    reader.sign_in("reader", password)
    paths = ["/", *(f"/trials/{trial}/{page}" for page in PAGES for trial in (long, *trials))]

    def read(path: str) -> None:
        if (status := reader.get(path).status_code) != 200:
            raise requests.HTTPError(f"{status} for {path}")

    quiet = _timed([partial(read, path) for path in paths], pause_s=0)
    scripts = [
        *([partial(read, path) for path in (paths * 50)[3 * n :]] for n in range(READERS)),
        *([partial(_send, client, trial, day) for day in days[1:]] for trial in trials),
    ]
    with ThreadPoolExecutor(len(scripts)) as pool:
        outcomes = list(pool.map(partial(_timed, pause_s=PAUSE_S), scripts))
    team.wait_until_idle()
    views, deliveries = (
        list(itertools.chain(*o)) for o in (outcomes[:READERS], outcomes[READERS:])
    )
    [(failed_jobs,)] = team.query("SELECT count(*) FROM jobs_job WHERE failures > 0")
    errors = (views + deliveries).count(None) + failed_jobs
    return Row(
        f"{READERS} readers and {UPLOADERS} uploaders for {CROWD_S} s",
        f"{errors} errors in {len(views):,} pages and {2 * len(deliveries):,} uploads; "
        f"95 % of pages within {_p95(views):.2f} s",
        f"{_p95(quiet):.2f} s, one reader",
        "no error, 1.5 s",
        errors == 0 and _p95(views) < 1.5,
    )


def _timed(steps: Iterable[Callable[[], None]], pause_s: float) -> list[float | None]:
    """The time [s] of each step that there was time for, or None where it failed."""
    times: list[float | None] = []
    deadline = time.perf_counter() + CROWD_S
    for step in steps:
        if (started := time.perf_counter()) > deadline:
            break
        try:
            step()
            times.append(time.perf_counter() - started)
        except requests.RequestException:
            times.append(None)
        time.sleep(pause_s)
    return times


def _p95(times: list[float | None]) -> float:
    return statistics.quantiles([seconds for seconds in times if seconds is not None], n=20)[-1]


def _backlog_s(team: Team, client: Client, trials: list[int], days: list[Day], count: int) -> float:
    """From the first job's start to the last one's end, with workers of one process each."""

    def idle_workers() -> int:
        return sum(peer["cmd"] == "brpop" for peer in team.redis.client.client_list())

    for process in team.processes:
        if process not in (team.web, team.sweeper):
            process.kill()
    wait_for(lambda: not idle_workers(), "the workers to end")
    _send_all(client, trials, days[:BACKLOG_DAYS])
    # Held back until every worker is there, so that starting up is not measured.
    waiting = "WHERE state = 'queued' RETURNING id"
    team.query(f"UPDATE jobs_job SET ready_at = now() + interval '1 day' {waiting}")
    team.environment["MOORLINE_WORKER_PROCESSES"] = "1"
    for _ in range(count):
        team.up("worker")
    wait_for(lambda: idle_workers() == count, "the workers to start")
    team.query(f"UPDATE jobs_job SET ready_at = now(), sent_at = NULL {waiting}")
    team.wait_until_idle()
    lanes = ", ".join(f"'{trial}'" for trial in trials)
    [(span,)] = team.query(
        f"SELECT max(finished_at) - min(started_at) FROM jobs_job WHERE lane IN ({lanes})"
    )
    return float(span.total_seconds())
