"""On a server, a signature binds the verifier's part of the report."""

import json

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.fleet import services as fleet
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.reviews import CampaignReview
from campaigns.maturity.services.review import take_step
from campaigns.trials.exports import additions, covers
from campaigns.trials.exports.models import Addition
from tests.frontend.reader import Reader
from tests.reports import reading
from tests.reports.served import fresh, made, order, sign


def details(cast, trial):
    return order(cast.viewer, trial, "report.pdf").details


def test_a_signed_report_keeps_its_text_until_the_next_issue_is_signed(client, cast):
    trial = cast.analyse()
    client.force_login(cast.verifier)
    tab = f"/trials/{trial.pk}/report/"
    for content, words in ((b"no image", "buoy.jpg: a picture must be"), (reading.picture(), "")):
        sent = {"place": "site", "position": 1, "caption": "At <b>anchor</b>"}
        sent["picture"] = SimpleUploadedFile("buoy.jpg", content)
        page = client.post(f"{tab}additions/new/", sent, follow=True).text
        assert words in page and "At &lt;b&gt;anchor" in page
    covers.save_texts(trial, by=cast.verifier, issue="A", conclusion="Fit for use.", appendices=[])
    cast.site.water_depth_m = 30
    fleet.save(cast.site, by=cast.owner)
    sign(cast, trial)

    cast.site.water_depth_m = 99
    fleet.save(cast.site, by=cast.owner)
    assert CampaignReview(fresh(trial)).signature_is_current
    covers.save_texts(trial, by=cast.verifier, issue="B", conclusion="Unfit.", appendices=None)
    additions.remove_addition(Addition.objects.get(), by=cast.verifier)
    text = reading.text(made(cast.viewer, trial, "report.pdf"))
    for words in ("Fit for use.", "Issue A", "At <b>anchor</b>", "Water depth 30 m"):
        assert words in text
    assert "Unfit" not in text and "CAMPAIGN CHANGED SINCE SIGNED" in text
    for part in ("issue", "conclusion", "choice of appendices", "set of added sections"):
        assert f"The report's {part}" in text

    sign(cast, trial)
    again = details(cast, trial)
    assert (again["issue"], again["conclusion"], again["additions"]) == ("B", "Unfit.", [])
    assert again["signatures"][0]["changed_since"] == []


def test_nobody_signs_a_text_that_changed_while_they_read(cast):
    trial = cast.analyse(days=1)
    take_step(trial, "submit", by=cast.owner)
    seen = CampaignReview(fresh(trial)).snapshot.sha256
    additions.save_addition(Addition(campaign=trial, text="By the way"), by=cast.verifier)
    with pytest.raises(ValidationError, match="changed since you opened it"):
        take_step(trial, "sign", by=cast.verifier, seen=seen)


def test_an_old_tab_removes_no_addition_that_was_rewritten_since(cast):
    additions.save_addition(row := Addition(campaign=cast.trial, text="Draft"), by=cast.verifier)
    reader, address = Reader(cast.verifier, cast.trial), f"report/additions/{row.pk}/"
    old_tab = reader.open("report/").forms[-1]
    reader.submit(address, {"text": "An hour’s work"})
    assert "An hour’s work" in reader.press(f"{address}remove/", **old_tab).text
    page = reader.press(f"{address}remove/", **reader.open("report/").forms[-1])
    assert "An hour’s work" not in page.text


def test_a_signature_that_bound_no_text_prints_no_later_conclusion(cast):
    trial = cast.analyse(days=1)
    step = sign(cast, trial)
    assert details(cast, trial)["proposal"] == covers.proposal_for(step.run)
    as_released = {k: v for k, v in json.loads(step.snapshot).items() if k != "report"}
    ReviewStep._base_manager.filter(pk=step.pk).update(snapshot=json.dumps(as_released))
    covers.save_texts(trial, by=cast.verifier, number="R-1", commentary="Second thoughts")
    before = details(cast, trial)
    assert (before["number"], before["signatures"][0]["changed_since"]) == ("R-1", [])
    assert "after the signature" in dict(before["facts"])["Commentary"]
    covers.save_texts(trial, by=cast.verifier, conclusion="Excellent.")
    after = details(cast, trial)
    assert (after["conclusion"], after["proposal"]) == ("", "")
    assert after["signatures"][0]["changed_since"] == ["The report's conclusion was changed."]


def test_a_conclusion_follows_the_result_until_it_is_edited(client, cast):
    trial = cast.analyse(days=1)
    client.force_login(cast.verifier)
    address = f"/trials/{trial.pk}/report/details/"
    shown = client.get(address).context["form"].initial
    sent = {"conclusion": shown["conclusion"], "chosen": shown["chosen"], "number": "R-1"}
    client.post(address, sent)
    cover = covers.cover_of(trial)
    assert (cover.number, cover.conclusion, cover.appendices) == ("R-1", "", None)
    client.post(address, sent | {"conclusion": "Fit for use."})
    first = fresh(trial).latest_run_id
    assert not details(cast, trial)["conclusion_caution"]
    cast.analyse(days=1, slope=1.1)
    assert f"written for run {first}" in details(cast, trial)["conclusion_caution"]
    assert f"written for run {first}" in client.get(f"/trials/{trial.pk}/review/").text
