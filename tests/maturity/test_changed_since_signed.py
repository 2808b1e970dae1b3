"""What a signature keeps, and what is shown beside it, once the evidence changes."""

import json
from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from campaigns.analysis.version import VERSION
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DesignChange
from campaigns.maturity import reviews
from campaigns.maturity.models import StoredDigest
from campaigns.maturity.plain_data import run_signature
from campaigns.maturity.services.common import withdraw
from campaigns.maturity.services.review import take_step
from campaigns.maturity.snapshots import evidence_changes
from campaigns.trials.models import Run
from campaigns.trials.services import campaigns
from tests.api.world import undone
from tests.cast import rewrite_run
from tests.frontend.reader import Reader
from tests.kpis.maturity.dossiers import day
from tests.maturity import build
from tests.maturity.build import review_of, settled, sign, stage_status
from tests.maturity.test_checks import PERIOD, checks, finding


def design_change(cast, kind, when):
    row = DesignChange(device_type=cast.device_type, date=when, kind=kind, description="New")
    fleet.save(row, by=cast.owner)
    return row


def store_as_of_an_earlier_release(run, edit):
    """Rewrite a run behind Moorline's back. `edit` changes its result."""
    document = json.loads(run.document) | {"software": "0.0.9"}
    edit(document)
    Run._base_manager.filter(pk=run.pk).update(software="0.0.9")
    rewrite_run(run, document=document)
    StoredDigest.objects.all().delete()


def test_a_signed_type_trial_keeps_stage_2_and_each_later_change_is_shown(cast):
    trial, owner = build.type_trial(cast), Reader(cast.owner)
    sign(cast, trial)
    papers = {paper.kind: paper for paper in cast.device_type.documents.all()}

    def rename_the_reference():
        cast.reference.name = "Another Mast"
        fleet.save(cast.reference, by=cast.owner)

    def end_later():
        campaigns.update_campaign(trial, by=cast.owner, end=day("2044-01-01"))
        settled(trial)

    def withdrawing(kind):
        return lambda: withdraw(papers[kind], by=cast.owner, reason="Wrong")

    changes = {
        "no longer counts: it runs past the power supply change": lambda: design_change(
            cast, "power", date(2023, 5, 1)
        ),
        "Lidar model change of 2024-01-01": lambda: design_change(
            cast, "lidar_model", date(2024, 1, 1)
        ),
        "“The published_report” was withdrawn": withdrawing("published_report"),
        "“The proven_lidar” was withdrawn": withdrawing("proven_lidar"),
        "its reference has another name": rename_the_reference,
        "no longer counts: it is still running": end_later,
    }
    for words, change in changes.items():
        with undone():
            change()
            found = stage_status(cast)
            assert found.signed_stage == 2 and words in found.changed_since_signed[0], words
            for address in ("/types/", "/types/compare/", f"/types/{cast.device_type.pk}/"):
                text = owner.open(address).text
                assert "Changed since signed" in text and words in text, (words, address)
    assert stage_status(cast).changed_since_signed == ()


def test_a_revocation_takes_back_one_signature_at_a_time(cast):
    trial = build.measured(cast, "T", "unit", *PERIOD)
    first = sign(cast, trial).run
    campaigns.reanalyse(trial, by=cast.owner)
    second = sign(cast, settled(trial)).run

    def signatures():
        return [run_signature(Run.objects.get(pk=run.pk)) for run in (first, second)]

    take_step(trial, "revoke", by=cast.verifier, text="Signed too soon")
    earlier, revoked = signatures()
    assert revoked is None and "has been revoked" in earlier.changed_since[-1]
    assert "still stands" in Reader(cast.verifier, trial).open("review/").text
    take_step(trial, "revoke", by=cast.verifier, text="The first too")
    assert signatures() == [None, None] and "revoke" not in review_of(trial).actions(cast.verifier)


def test_revoking_a_signature_never_raises_a_deployments_stage(cast):
    build.declare_stage3(cast)
    deployment = build.measured(cast, "D", "commercial", *PERIOD)
    sign(cast, cast.device_type)
    assert checks(cast.owner, deployment).stage == 3
    take_step(cast.device_type, "revoke", by=cast.verifier, text="A report was forged")
    assert checks(cast.owner, deployment).stage == 1


def test_a_design_change_is_withdrawn_and_not_deleted_once_anything_is_signed(cast):
    build.declare_stage3(cast)
    fleet.delete(design_change(cast, "power", date(2021, 6, 1)), by=cast.owner)
    sign(cast, cast.device_type)
    change = design_change(cast, "power", date(2021, 6, 1))
    assert stage_status(cast).supported.stage < 3
    with pytest.raises(ValidationError, match="cannot be deleted"):
        fleet.delete(change, by=cast.owner)
    change.date = date(1999, 1, 1)
    with pytest.raises(ValidationError, match="keeps its date"):
        fleet.save(change, by=cast.owner)
    with pytest.raises(PermissionDenied):
        withdraw(change, by=cast.verifier, reason="Not mine")
    address = f"/evidence/designchange/{change.pk}/withdraw/"
    page = Reader(cast.owner).submit(address, {"reason": "It was another type"})
    assert "Power supply change of 2021-06-01" in page.text and "It was another type" in page.text
    assert (stage_status(cast).supported.stage, stage_status(cast).changed_since_signed) == (3, ())


def test_only_the_figures_of_a_later_release_count_and_are_put_down_to_it(cast, monkeypatch):
    monkeypatch.setattr(reviews, "superseded", lambda software: "")  # signed before the upgrade
    trial = build.measured(cast, "T", "unit", *PERIOD)
    build.document(cast, "proven_lidar")

    def reword(result):
        result |= {"headline": "Other words", "warnings": [{"code": "old", "message": "Old"}]}
        del result["gaps"], result["reliability"]["unrecorded_outages"]

    def miscount(result):
        result["reliability"]["unscheduled_outages"] = 3

    found = []
    for edit in (reword, miscount):
        with undone():
            store_as_of_an_earlier_release(trial.latest_run, edit)
            for subject in (trial, cast.device_type):
                sign(cast, subject)
            campaigns.reanalyse(trial, by=cast.owner)
            settled(trial)
            found.append(
                review_of(trial).changed_since_signed + stage_status(cast).changed_since_signed
            )
    assert found == [
        (),
        (
            f"From the same files and settings, Moorline {VERSION} gives other figures than "
            "Moorline 0.0.9 did, for: outages.",
            "T: the number of unscheduled outages was 3 and is now 0. "
            f"Moorline {VERSION} computes this from the same files and settings.",
        ),
    ]


def test_a_gap_that_nobody_recorded_calls_for_a_verification(cast):
    silence = [("2024-03-02", "2024-03-10")]
    deployment = build.measured(cast, "D", "commercial", *PERIOD, gaps=silence)
    state, text = finding(cast.owner, deployment, "post_deployment")
    assert state == "fail" and "a gap in the data of 8 days (2024-03-02)" in text
    assert stage_status(cast).dossier.campaigns[0].figures["unscheduled_outages"] == 1

    store_as_of_an_earlier_release(deployment.latest_run, lambda result: result.pop("gaps"))
    state, text = finding(cast.owner, deployment, "post_deployment")
    assert state == "open" and "not been searched for gaps" in text
    assert "did not look for gaps" in stage_status(cast).dossier.campaigns[0].notes[0]


def test_an_onshore_verification_must_be_issued_by_the_start_of_the_trial(cast):
    trial = build.declare(cast, "T", "type", "B1", "North", "2020-02-01", "2020-08-01")
    build.document(cast, "onshore_verification", [trial], issued=date(2020, 2, 2))
    found = stage_status(cast)
    needed = found.progress.requirement("onshore_verified")
    assert not needed.met and "was issued after that trial began" in needed.reason
    assert "counts for nothing: it was issued after T began" in found.warnings[0]
    now = found.type_trial
    as_0_1_0_signed_it = replace(now, onshore_verified=True)
    assert not list(evidence_changes(as_0_1_0_signed_it, now))
    build.document(cast, "onshore_verification", [trial], issued=date(2020, 2, 1))
    assert stage_status(cast).progress.requirement("onshore_verified").met


def test_a_published_report_without_a_campaign_says_that_it_counts_for_nothing(cast):
    report, address = build.document(cast, "published_report"), f"/types/{cast.device_type.pk}/"
    for tab in ("", "evidence/"):
        assert (
            "for nothing: it speaks for no campaign" in Reader(cast.owner).open(address + tab).text
        )
    build.declare(cast, "T", "type", "B1", "North", "2020-02-01", "2020-08-01", report)
    assert stage_status(cast).warnings == ()
