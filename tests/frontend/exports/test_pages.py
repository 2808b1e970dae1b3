import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import escape

from campaigns.jobs.models import Job
from campaigns.trials.exports import covers
from campaigns.trials.models import Campaign
from campaigns.trials.services.campaigns import reanalyse
from tests.cast import wind_csv
from tests.reports import reading
from tests.reports.served import made, newest, sign

MARKUP = '<script>alert("東京")</script>'


def address(trial, route="trial-exports", *arguments):
    return reverse(route, args=[trial.pk, *arguments])


def file_address(trial, kind):
    return address(trial, "trial-exports-file", kind)


def content(response):
    return b"".join(response.streaming_content)


def test_before_the_first_result_it_says_what_to_do(client, cast):
    client.force_login(cast.owner)
    assert "No result yet" in client.get(address(cast.trial)).text
    assert "No result yet" in client.get(address(cast.trial, "trial-history-compare")).text
    assert client.post(file_address(cast.trial, "report.pdf")).status_code == 404


def test_a_file_is_ordered_followed_and_downloaded(client, cast, run_jobs):
    trial = cast.analyse()
    client.force_login(cast.viewer)
    file, progress = (
        file_address(trial, "bundle.zip"),
        address(trial, "trial-exports-progress", "bundle.zip"),
    )
    assert client.get(file).status_code == 302 and not Job.objects.filter(kind="export").exists()
    assert "Waiting for a worker" in client.post(file, follow=True).text
    assert client.get(progress).json()["state"] == "busy"
    run_jobs()
    assert client.get(progress).json()["state"] == "ready"
    response = client.get(file)
    name = f"petrel-p-01-at-north-platform-run-{trial.latest_run_id}-bundle.zip"
    assert response["Content-Disposition"] == f'attachment; filename="{name}"'
    assert "no-store" in response["Cache-Control"]
    assert "manifest.json" in reading.members(content(response))


def test_a_draft_is_not_served_once_the_run_is_signed(client, cast):
    trial = cast.analyse()
    made(cast.owner, trial, "bundle.zip")
    sign(cast, trial)
    client.force_login(cast.owner)
    response = client.get(file_address(trial, "bundle.zip"), follow=True)
    assert "By verifier (Verifier Ltd)" in " ".join(response.text.split())


def test_a_deployment_offers_its_months(client, cast, run_jobs):
    deployment = cast.analyse(cast.new_trial(reference=None), days=60)
    client.force_login(cast.owner)
    assert '<option value="2024-03-31">' in client.get(address(deployment)).text
    file = file_address(deployment, "report.pdf")
    assert client.post(file, {"month": "2024-03-31"}).status_code == 302
    run_jobs()
    first = reading.pages(content(client.get(file, {"month": "2024-03-31"})))[0]
    assert "2024-03-31 00:00 to 2024-04-30 00:00" in first
    for month in ("2024-03-02", "soon"):
        assert client.post(file, {"month": month}).status_code == 404


def test_an_outsider_gets_404_everywhere(client, cast):
    trial = cast.analyse()
    logo = covers.store_logo(trial, "logo.png", reading.picture(), by=cast.verifier)
    covers.use_logo(trial, logo, by=cast.verifier)
    made(cast.owner, trial, "bundle.zip")
    client.force_login(cast.outsider)
    routes = (
        "trial-exports",
        "trial-exports-details",
        "trial-exports-logo",
        "trial-history-compare",
    )
    for each in (
        *(address(trial, route) for route in routes),
        file_address(trial, "bundle.zip"),
        address(trial, "trial-exports-progress", "bundle.zip"),
        address(cast.device_type, "type-dossier-pdf"),
    ):
        assert (client.get(each).status_code, client.post(each).status_code) == (404, 404), each


@pytest.mark.parametrize("query", ["run=0", "run=x", "run=²", f"run={10**30}", "making=setup.exe"])
def test_a_bad_address_gets_404(client, cast, query):
    client.force_login(cast.owner)
    assert client.get(f"{address(cast.analyse())}?{query}").status_code == 404


def test_a_blind_oem_is_offered_no_bundle_commentary_or_whole_run(client, cast):
    trial = cast.analyse(cast.new_trial(blind=True))
    covers.save_texts(trial, by=cast.verifier, commentary="Secret winds")
    client.force_login(cast.oem)
    page = client.get(address(trial)).text
    assert "Download the PDF" in page and "Download the bundle" not in page
    assert "Secret" not in page
    assert client.post(file_address(trial, "bundle.zip")).status_code == 403
    whole = trial.latest_run_id
    assert client.get(address(trial), {"run": whole}).status_code == 404
    assert client.get(address(trial, "trial-history-compare"), {"before": whole}).status_code == 404


def test_a_verifier_adds_and_removes_a_logo_and_texts_stay_text(client, cast):
    client.force_login(cast.verifier)
    form = address(cast.trial, "trial-exports-details")
    texts = {"number": "R-1", "client": MARKUP, "commentary": MARKUP}
    logo = SimpleUploadedFile("logo.jpg", reading.picture(kind="JPEG"))
    page = client.post(form, texts | {"picture": logo}, follow=True).text
    assert page.count(escape(MARKUP)) == 2 and MARKUP not in page
    assert client.get(address(cast.trial, "trial-exports-logo")).content.startswith(b"\x89PNG")
    client.post(form, texts | {"remove_logo": "on"})
    assert client.get(address(cast.trial, "trial-exports-logo")).status_code == 404


def test_a_bad_logo_is_refused_and_the_typing_kept(client, cast):
    client.force_login(cast.verifier)
    sent = {"commentary": "Long thoughts", "picture": SimpleUploadedFile("logo.svg", b"<svg/>")}
    page = client.post(address(cast.trial, "trial-exports-details"), sent).text
    assert "must be a whole PNG or JPEG" in page and "Long thoughts" in page
    assert covers.cover_of(cast.trial).pk is None


def test_the_owner_cannot_edit_the_details(client, cast):
    client.force_login(cast.owner)
    assert "Edit the details" not in client.get(address(cast.trial)).text
    assert client.post(address(cast.trial, "trial-exports-details")).status_code == 403


def test_it_compares_a_run_with_the_one_before(client, cast, run_jobs):
    trial = cast.analyse()
    client.force_login(cast.viewer)
    compare = address(trial, "trial-history-compare")
    assert "There is no earlier run" in client.get(compare).text
    cast.upload("device", wind_csv(slope=1.05), name="<b>new.csv")
    run_jobs()
    page = client.get(compare).text
    assert "&lt;b&gt;new.csv" in page and "1.000</td>" in page and "1.050</td>" in page


def test_it_compares_across_campaigns_only_what_the_user_may_see(client, cast):
    trial, other = cast.analyse(), cast.analyse(cast.new_trial("Sister buoy"), slope=1.01)
    client.force_login(cast.viewer)
    compare, query = address(trial, "trial-history-compare"), {"before": other.latest_run_id}
    assert "1.010</td>" in client.get(compare, query).text
    other.participants.filter(role="viewer").delete()
    assert client.get(compare, query).status_code == 404
    assert "Sister buoy" not in client.get(compare).text


def test_queries_do_not_grow_with_the_runs(client, cast, run_jobs):
    def queries():
        reanalyse(trial, by=cast.owner)
        cast.analyse(cast.new_trial(), days=1)
        with CaptureQueriesContext(connection) as made:
            for route in ("trial-exports", "trial-history-compare"):
                assert client.get(address(trial, route)).status_code == 200
        return len(made)

    trial = cast.analyse(days=1)
    client.force_login(cast.owner)
    assert queries() == queries()


def test_a_bundle_is_imported_and_said_to_agree(client, cast, run_jobs):
    bundle = made(cast.owner, cast.analyse(), "bundle.zip")
    client.force_login(cast.outsider)
    sent = {"owner": cast.outsider_org.pk, "site": "Far Bank"}
    form = reverse("trials-import-bundle")
    cut = client.post(form, sent | {"bundle": SimpleUploadedFile("b.zip", bundle[:-99])})
    assert "cut short" in cut.text
    foreign = {"owner": cast.owner_org.pk, "bundle": SimpleUploadedFile("b.zip", bundle)}
    assert "owner" in client.post(form, foreign).context["form"].errors
    response = client.post(form, sent | {"bundle": SimpleUploadedFile("b.zip", bundle)})
    run_jobs()
    assert "every figure is the bundle’s" in client.get(response.url).text
    (campaign,) = Campaign.objects.visible_to(cast.outsider)
    assert campaign.site.name == "Far Bank" and newest(cast.outsider, campaign)


def test_a_large_bundle_is_imported_by_a_job(client, cast, run_jobs, monkeypatch):
    def send(content):
        sent = {"owner": cast.outsider_org.pk, "bundle": SimpleUploadedFile("b.zip", content)}
        return client.post(reverse("trials-import-bundle"), sent).url

    monkeypatch.setattr("frontend.exports.importing._IMPORTED_IN_A_REQUEST_BYTES", 0)
    bundle = made(cast.owner, cast.analyse(days=1), "bundle.zip")
    client.force_login(cast.outsider)
    cut, whole = send(bundle[:-99]), send(bundle)
    assert client.get(f"{whole}&progress").json()["busy"]
    assert not Campaign.objects.visible_to(cast.outsider)
    run_jobs()
    assert "cut short" in client.get(cut).text
    assert "every figure is the bundle’s" in client.get(whole, follow=True).text
    assert Campaign.objects.visible_to(cast.outsider).count() == 1
    client.force_login(cast.owner)
    assert client.get(whole).status_code == 404


def test_the_dossier_downloads_as_a_draft(client, cast):
    cast.analyse(cast.new_trial("Trial at the platform", purposes=["type"]))
    client.force_login(cast.owner)
    response = client.get(address(cast.device_type, "type-dossier-pdf"))
    assert response["Content-Type"] == "application/pdf"
    pages = reading.pages(content(response))
    assert all("DRAFT" in page for page in pages)
    assert "Petrel" in pages[0] and "Trial at the platform" in " ".join(pages)
