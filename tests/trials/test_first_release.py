"""An upgrade never moves the records of release 0.1.0 in silence."""

from unittest.mock import patch

import pytest

from campaigns.jobs.worker import run_pending
from campaigns.readers import parquet
from campaigns.trials import first_release, runs, series
from campaigns.trials.services import campaigns
from tests.cast import wind_csv
from tests.frontend.reader import Reader
from tests.maturity.build import settled

LOGGER = '"TOA5","M","CR1000","1","x","m.CR1","1","Ten"\nTIMESTAMP,WS_100m_Avg,WD_100m_Avg\n'


@pytest.fixture
def old_run(cast, monkeypatch):
    """A mast's logger file, stored as that release did: with its stamps taken as the start."""
    records = wind_csv(days=1).decode().partition("\n")[2]
    cast.upload("device", wind_csv(days=1))
    cast.upload("reference", (LOGGER + records).encode(), name="mast.dat")
    parse = series.parse
    with monkeypatch.context() as earlier:
        earlier.setattr(series, "reading_key", first_release.reading_key)
        earlier.setattr(
            series,
            "parse",
            lambda file, side: parse(file, side.model_copy(update={"stamp": "start"})),
        )
        run_pending()
    run = settled(cast.trial).latest_run
    run.software, run.reading_keys = "0.1.0", {}
    return run


def first_stamp(run):
    return runs.series(run)[1].frame.index[0].strftime("%H:%M")


def test_an_old_run_keeps_its_records_and_a_new_one_says_that_they_moved(cast, old_run):
    campaigns.reanalyse(cast.trial, by=cast.owner)
    new_run = settled(cast.trial).latest_run
    assert (first_stamp(old_run), first_stamp(new_run)) == ("00:00", "23:50")
    assert runs.records_warning(old_run) is None
    said = [(warning.code, warning.message) for warning in new_run.result.warnings]
    (moved,) = (message for code, message in said if code == "read_differently")
    assert "mast.dat" in moved and "clock offset" in dict(said)["stamp_at_end"]


def test_an_old_run_whose_parsed_files_are_gone_says_so(cast, old_run):
    cast.trial.uploads.update(parsed="0" * 64)
    assert first_stamp(old_run) == "00:00"
    assert "may differ" in runs.records_warning(old_run).message
    with patch.object(runs, "run_for", return_value=old_run):
        assert "may differ" in Reader(cast.owner, cast.trial).open("speed/").text


def test_the_same_holds_for_todays_runs_under_the_next_readers(cast, monkeypatch):
    run = cast.analyse(days=1).latest_run
    monkeypatch.setattr(parquet, "READER_VERSION", parquet.READER_VERSION + 1)
    with patch.object(series, "parse", side_effect=AssertionError("read again")):
        assert first_stamp(run) == "00:00" and runs.records_warning(run) is None
    cast.trial.uploads.update(parsed="0" * 64)
    assert first_stamp(run) == "00:00" and "may differ" in runs.records_warning(run).message
