"""What one more day costs a trial that has had daily uploads for years, on SQLite.

Times are the CPU time of requests and jobs, in one process. `server` times real servers.
"""

import json
import statistics
from collections.abc import Iterator
from itertools import count, cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import connection

import moorline
from benchmarks.empty_server import on_an_empty_server
from benchmarks.inputs import write_simulated
from benchmarks.timing import Row, best_of
from campaigns.analysis.result.trial import Result
from campaigns.trials.packing import Texts, texts_of
from moorline.process import freeze_loaded_code

if TYPE_CHECKING:
    from benchmarks.daily import DailyTrial

EARLY, TWO_YEARS, LATE = 180, 730, 2500
UPLOADS = 12
PARENTS_AGE_DAYS = 180
"""A base gets a new parent about once a year, so this is the usual age of one."""
SIDES = ("device", "reference")


def run() -> list[Row]:
    return on_an_empty_server(_rows)


def _rows() -> Iterator[Row]:
    from benchmarks.daily import DailyTrial

    with TemporaryDirectory() as long, TemporaryDirectory() as short:
        write_simulated(Path(long), LATE + UPLOADS)
        trial = DailyTrial(Path(long))
        trial.skip_to(EARLY)
        freeze_loaded_code()
        early, row = _storage(trial, f"at day {EARLY}")
        yield row
        trial.skip_to(TWO_YEARS)
        yield from _verdicts(trial, write_simulated(Path(short), TWO_YEARS))
        trial.skip_to(LATE - PARENTS_AGE_DAYS)
        _upload_sizes(trial, 6)  # enough to begin a base on the one that holds the skipped years
        trial.skip_to(LATE)
        late, row = _storage(trial, f"at day {LATE:,}")
        yield row
        ratio = late / early
        yield Row(f"Day {LATE:,} against day {EARLY}", f"{ratio:.2f} ×", "", "1.2 ×", ratio <= 1.2)
        yield _reading(trial)
        _go_blind(trial)
        yield _storage(trial, f"of a blind trial at day {LATE:,}")[1]


def _storage(trial: "DailyTrial", label: str) -> tuple[float, Row]:
    """The mean [bytes] of all that stays for an upload, if each is analysed before the next."""
    sizes = _upload_sizes(trial, UPLOADS)
    mean = statistics.mean(sizes)
    return mean, Row(
        f"Stored for one more upload {label}, 12 heights",
        f"{mean / 1e6:.3f} MB, the mean of {len(sizes)}; at most {max(sizes) / 1e6:.2f} MB",
        f"{sum(map(len, _newest_texts(trial))) / 1e6:.1f} MB, the run alone as text",
        "" if trial.campaign.blind else "0.3 MB",
        None if trial.campaign.blind else max(sizes) < 0.3e6,
    )


def _upload_sizes(trial: "DailyTrial", uploads: int) -> list[int]:
    from campaigns.jobs.worker import run_pending

    sizes = []
    for side in islice(cycle(SIDES), uploads):
        before = _stored_bytes()
        trial.send(side)
        run_pending()
        sizes.append(_stored_bytes() - before)
    return sizes


def _go_blind(trial: "DailyTrial") -> None:
    from campaigns.jobs.worker import run_pending
    from campaigns.trials.services.campaigns import update_campaign

    update_campaign(trial.campaign, by=None, blind=True)
    run_pending()
    trial.campaign.refresh_from_db()


def _stored_bytes() -> int:
    """The database's pages that are in use, and the stored files."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT (page_count - freelist_count) * page_size"
            " FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
        )
        (pages,) = cursor.fetchone()
    return int(pages) + sum(file.stat().st_size for file in settings.FILES_DIR.glob("*/*"))


def _newest_texts(trial: "DailyTrial") -> Texts:
    return texts_of(trial.campaign.runs.whole()[0].content)


def _verdicts(trial: "DailyTrial", trial_file: Path) -> Iterator[Row]:
    from campaigns.jobs.worker import run_pending
    from campaigns.trials.services.campaigns import update_campaign

    campaign, widths_deg = trial.campaign, count(10, 10)

    def one_more_day() -> None:
        for side in SIDES:
            trial.send(side)
        run_pending()

    def one_filter() -> None:
        filters = {"filters": {"exclude_sectors_deg": [[0, next(widths_deg)]]}}
        update_campaign(campaign, by=None, settings=campaign.settings | filters)
        run_pending()

    unfiltered = campaign.settings
    *times, alone = best_of(one_more_day, one_filter, lambda: moorline.verify(trial_file), runs=3)
    update_campaign(campaign, by=None, settings=unfiltered)
    for change, seconds in zip(("One more day", "One filter changed"), times, strict=True):
        yield Row(
            f"{change}, to the verdict at day {TWO_YEARS}",
            f"{seconds:.2f} s, {seconds / alone:.2f} ×",
            f"{alone:.2f} s, `verify` on two files",
            "1.2 ×",
            seconds < 1.2 * alone,
        )


def _reading(trial: "DailyTrial") -> Row:
    from campaigns.trials.models.run_content import unpacked

    texts = _newest_texts(trial)
    cursor = connection.cursor()
    cursor.execute("CREATE TABLE as_text (settings, inputs, document, roadmap_document)")
    cursor.execute("INSERT INTO as_text VALUES (%s, %s, %s, %s)", [t.decode() for t in texts])

    def as_text() -> object:
        run = trial.campaign.runs.all()[0]
        *small, document, _ = cursor.execute("SELECT * FROM as_text").fetchone()
        return run, list(map(json.loads, small)), Result.model_validate_json(document)

    def again() -> object:
        return trial.campaign.runs.whole()[0].result

    def first() -> object:
        unpacked.cache_clear()
        return again()

    first_s, again_s, text_s = best_of(first, again, as_text)
    return Row(
        f"Reading a run's result at day {LATE:,}",
        f"{1e3 * first_s:.0f} ms at first, then {1e3 * again_s:.0f} ms",
        f"{1e3 * text_s:.0f} ms, stored as text",
        "",
        None,
    )
