"""What each release stored opens whole, and its signatures show no change that nobody made."""

import io
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from zipfile import ZipFile

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from campaigns.analysis.version import VERSION
from campaigns.reports.bundle.recipes import superseded
from moorline.cli import main
from tests.compatibility.release_samples import DEPLOYMENT, RELEASES, SLOPE, TRIAL, TYPE

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def moorline(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def visit_every_page(username):
    """Follow links from the home page, one address of each path. Returns the paths."""
    from campaigns.accounts.models import User
    from tests.frontend.reader import Page, Reader

    reader, waiting, seen = Reader(User.objects.get(username=username)), ["/"], {"/"}
    while waiting:
        address = waiting.pop()
        response = reader.client.get(address, follow=True, HTTP_HOST="localhost")
        assert response.status_code == 200, address
        if response["Content-Type"].startswith("text/html"):
            for link in (urljoin(address, href) for href in Page(response).links):
                path = urlsplit(link).path
                ours = link.startswith("/") and not path.startswith(("/admin/", "/api/"))
                if ours and path not in seen:
                    seen.add(path)
                    waiting.append(link)
        response.close()
    return seen


def changes_since_signed():
    """By the name of what was signed."""
    from campaigns.fleet.models import DeviceType
    from campaigns.maturity.reviews import CampaignReview, DossierReview
    from campaigns.trials.models import Campaign

    reviews = {each.name: CampaignReview(each) for each in Campaign.objects.with_related()}
    reviews[TYPE] = DossierReview(DeviceType.objects.get(name=TYPE))
    assert all(review.signature for review in reviews.values())
    assert reviews[TYPE].status.signed_stage == 2
    return {name: review.changed_since_signed for name, review in reviews.items()}


def open_data_folder():
    """Runs in a process of its own, as a server that is started on the old folder."""
    from moorline.bootstrap import setup_django

    setup_django()
    assert changes_since_signed() == {TRIAL: (), DEPLOYMENT: (), TYPE: ()}
    seen = visit_every_page("demo-verifier")
    tabs = {f"/trials/1/{tab}/" for tab in ("speed", "uncertainty", "review", "report")}
    assert seen >= {*tabs, "/trials/2/checks/", "/types/1/review/"}, seen


@each_release
def test_every_page_of_a_releases_data_folder_opens(release, tmp_path):
    with ZipFile(release / "data-folder.zip") as archive:
        archive.extractall(tmp_path)
    code = "from tests.compatibility.test_releases import open_data_folder; open_data_folder()"
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"MOORLINE_DATA_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-4000:]


@each_release
def test_a_releases_bundle_reproduces(release):
    assert "identical" in moorline("reproduce", release / "bundle.zip").splitlines()


@each_release
def test_analysing_a_releases_backup_again_changes_only_what_the_software_corrects(
    release, transactional_db, settings, tmp_path, run_jobs
):
    from django.db import transaction

    from campaigns.accounts.models import User
    from campaigns.maturity.plain_data import deployment_checks, run_signature
    from campaigns.maturity.reviews import CampaignReview
    from campaigns.storage import blobs
    from campaigns.trials import revisions, runs
    from campaigns.trials.exports import orders
    from campaigns.trials.models import Campaign
    from tests.frontend.reader import Reader

    settings.FILES_DIR = tmp_path
    moorline("restore", release / "backup.zip")
    moorline("check")
    assert changes_since_signed() == {TRIAL: (), DEPLOYMENT: (), TYPE: ()}
    trial, deployment = (Campaign.objects.get(name=name) for name in (TRIAL, DEPLOYMENT))
    signed = trial.latest_run
    assert runs.records_warning(signed) is None
    assert signed.result.sensitivity and signed.result.heights[0].uncertainty.yield_figure
    if release.name == "0.1.0":
        page = Reader(User.objects.get(username="demo-verifier"), trial)
        assert "Moorline 0.1.0 made this result" in page.open("speed/").text
        assert "Earlier release" in page.open("/trials/").text
        assert "Analyse the campaign again" in CampaignReview(trial).unready

    with transaction.atomic():
        revisions.raise_revision(revisions.lock(trial.pk))
    whose = {"signature_of": run_signature, "checks_of": deployment_checks}
    verifier = User.objects.get(username="demo-verifier")
    run_jobs()
    report = orders.Order(signed, "report.pdf", by=verifier, **whose).place()
    run_jobs()

    for campaign in (trial, deployment):
        campaign.refresh_from_db()
        assert (campaign.latest_run.software, campaign.stale) == (VERSION, False)
    assert trial.latest_run.result.heights[0].speed.all.slope == pytest.approx(SLOPE, abs=0.003)
    for changes in changes_since_signed().values():
        assert [change for change in changes if f"Moorline {VERSION}" not in change] == []
    report.refresh_from_db()
    pages = PdfReader(io.BytesIO(blobs.read_blob(report.file))).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "A simulated signature on simulated data." in text and "unit T-02" in text
    assert superseded(release.name) in text and CampaignReview(trial).unready == ""
