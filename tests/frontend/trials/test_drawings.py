"""Pages of a long campaign, whose plots a worker draws."""

import zlib
from datetime import timedelta

import pytest
from django.utils import timezone

from campaigns.jobs.models import Job
from campaigns.readers.own_csv import to_csv
from campaigns.simulation.trial import Plan, simulate_trial
from campaigns.storage.errors import BlobMissing
from campaigns.trials import runs
from campaigns.trials.drawings import encoding, jobs
from campaigns.trials.models import Drawing
from campaigns.trials.services import campaigns
from tests.frontend.reader import Reader

WAITING = "This page’s plots and tables are being prepared."
AHEAD = ("speed/", "direction/", "availability/", "conditions/", "data/", "health/")
ON_DEMAND = ("speed/?height=60", "data/?start=2025-03-03&signal=speed@60", "settings/mast/")


def refuse(*_):
    raise BlobMissing("0" * 64)


def shown(page):
    return page.text, page.rows, page.plots


@pytest.fixture
def reader(cast, run_jobs):
    simulated = simulate_trial(Plan(days=5, heights_m=(60, 100)))
    for side in ("device", "reference"):
        cast.upload(side, to_csv(getattr(simulated, side).frame).encode())
    run_jobs()
    return Reader(cast.owner, cast.trial)


def test_a_worker_draws_what_the_request_would_have(cast, reader, run_jobs, settings, monkeypatch):
    expected = {tab: shown(reader.open(tab)) for tab in (*AHEAD, *ON_DEMAND)}
    numbers = reader.csv("speed/?csv=scatter")
    settings.DRAWN_IN_REQUEST_RECORDS = 100
    jobs.order_ahead()
    jobs.order_ahead()
    assert run_jobs() == 1
    jobs.order_ahead()
    assert run_jobs() == 0

    with monkeypatch.context() as in_a_request:
        in_a_request.setattr(runs, "series", refuse)
        runs._comparison.cache_clear()
        for tab in AHEAD:
            assert shown(reader.open(tab)) == expected[tab], tab
        assert all(WAITING in reader.open(tab).text for tab in ON_DEMAND)
    progress = f"progress/?drawing={Drawing.objects.latest('pk').pk}"
    assert reader.get(progress).json()["busy"]
    assert Reader(cast.outsider, cast.trial).get(progress).status_code == 404
    assert run_jobs() == 1
    assert not reader.get(progress).json()["busy"]
    for tab in ON_DEMAND:
        assert shown(reader.open(tab)) == expected[tab], tab
    assert reader.csv("speed/?csv=scatter") == numbers
    assert "Draw the plots" not in reader.open("/jobs/").text

    Drawing.objects.update(created_at=timezone.now() - timedelta(minutes=2))
    campaigns.reanalyse(cast.trial, by=cast.owner)
    run_jobs()
    assert WAITING in reader.open("health/").text
    run_jobs()
    cast.trial.refresh_from_db()
    assert {each.run_id for each in Drawing.objects.all()} == {cast.trial.latest_run_id}
    monkeypatch.setattr(jobs, "MOST_BYTES", len(Drawing.objects.latest("pk").content))
    jobs.trim()
    assert Drawing.objects.count() == 1


@pytest.mark.parametrize(
    ("fault", "words"),
    [(refuse, "lacks the plots and checks"), (lambda _: 1 / 0, "could not be drawn")],
)
def test_a_fault_is_told_and_tried_again(reader, run_jobs, settings, monkeypatch, fault, words):
    settings.DRAWN_IN_REQUEST_RECORDS = 100
    reader.open("speed/")
    with monkeypatch.context() as broken:
        broken.setattr(runs, "comparison", fault)
        run_jobs()
    page = reader.open("speed/")
    assert words in page.text and "scatter" not in page.plots
    assert not Job.objects.unfinished().exists()
    Drawing.objects.update(created_at=timezone.now() - timedelta(minutes=2))
    assert WAITING in reader.open("speed/").text
    run_jobs()
    assert "scatter" in reader.open("speed/").plots


def test_the_oem_of_a_blind_trial_gets_its_own_drawings(cast, run_jobs, settings):
    campaigns.update_campaign(cast.trial, by=cast.owner, blind=True)
    simulated = simulate_trial(Plan(days=5, heights_m=(100,)))
    cast.upload("device", to_csv(simulated.device.frame[:288]).encode())
    cast.upload("reference", to_csv(simulated.reference.frame).encode())
    run_jobs()
    oem = Reader(cast.oem, cast.trial)
    expected = shown(oem.open("data/"))
    settings.DRAWN_IN_REQUEST_RECORDS = 100
    Reader(cast.verifier, cast.trial).open("data/")
    whole = Drawing.objects.get()
    assert not oem.get(f"progress/?drawing={whole.pk}").json()["busy"]
    run_jobs()
    assert shown(oem.open("data/")) == expected
    assert Drawing.objects.filter(digest=whole.digest).count() == 2


def test_a_deployments_checks_wait_for_its_records(cast, run_jobs, settings):
    deployment = cast.new_trial("Deployment", reference=None)
    frame = simulate_trial(Plan(days=5, heights_m=(100,))).device.frame
    frame["speed@4:deck"] = 0.8 * frame["speed@100"]
    cast.upload("device", to_csv(frame).encode(), deployment)
    run_jobs()
    reader = Reader(cast.owner, deployment)
    expected = shown(reader.open("checks/"))
    settings.DRAWN_IN_REQUEST_RECORDS = 100
    page = reader.open("checks/")
    assert WAITING in page.text and "independent wind source" not in page.text
    run_jobs()
    assert shown(reader.open("checks/")) == expected


def test_a_long_table_shows_the_rest_on_request(reader, monkeypatch):
    whole = reader.open("coverage/")
    monkeypatch.setattr("frontend.templatetags.blocks._MOST_ROWS", 5)
    short = reader.open("coverage/")
    [link] = [link for link in short.links if "all=" in link]
    assert "These are the first 5 rows." in short.text and len(short.rows) < len(whole.rows)
    assert reader.open(f"coverage/{link.partition('#')[0]}").rows == whole.rows


def test_stored_bytes_can_name_only_listed_classes():
    with pytest.raises(KeyError):
        encoding.decode(zlib.compress(b'{"pathlib.Path": ["x"]}', wbits=-15))
