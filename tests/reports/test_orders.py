"""Exports on a server: who gets what, and under which signature."""

import io
import json
from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from campaigns.accounts.models import AuditEntry
from campaigns.errors import InputError
from campaigns.fleet import services as fleet
from campaigns.jobs.models import Job
from campaigns.maturity.plain_data import run_signature
from campaigns.maturity.services.review import take_step
from campaigns.reports.bundle.reproduce import reproduce
from campaigns.trials import history
from campaigns.trials.exports import comparing, covers, orders, tasks
from campaigns.trials.models import Event, Participant
from campaigns.trials.services import campaigns, chain, events, uploads, waivers
from tests.cast import wind_csv
from tests.reports import reading
from tests.reports.served import fresh, made, newest, order, sign

STATED = {"uncertainty": {"separation_m": 0, "reference": {"constant_pct": 2}}}
LINKED = {"uncertainty": {"separation_m": 0}}


def day(number):
    return datetime(2024, 3, number, tzinfo=UTC)


def exclude(cast, trial, first, last, reason):
    event = Event(campaign=trial, kind="excluded", start=day(first), end=day(last), reason=reason)
    events.save_event(event, by=cast.verifier)


def findings(bundle):
    return reproduce(io.BytesIO(bundle), "bundle.zip").findings


def test_a_file_is_made_once_for_all_who_may_see_it(cast, run_jobs):
    trial = cast.analyse()
    run = newest(cast.viewer, trial)
    assert orders.Order(run, "bundle.zip", cast.viewer, run_signature).find() is None
    first, second = (order(user, trial, "bundle.zip") for user in (cast.viewer, cast.oem))
    assert (first.pk, first.job_id) == (second.pk, second.job_id)
    run_jobs()
    assert order(cast.owner, trial, "bundle.zip").file
    assert Job.objects.filter(kind="export").count() == 1
    assert AuditEntry.objects.get(action="ordered").actor == cast.viewer


def test_an_outsider_gets_nothing_even_of_a_finished_file(cast):
    trial = cast.analyse()
    made(cast.owner, trial, "bundle.zip")
    for ask in (orders.Order.place, orders.Order.find):
        with pytest.raises(PermissionDenied):
            ask(orders.Order(trial.latest_run, "bundle.zip", cast.outsider, run_signature))


def test_ordering_again_retries_a_failed_job(cast, run_jobs, monkeypatch):
    def fail(*arguments):
        raise InputError("the printer is on fire")

    trial = cast.analyse()
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "write_bundle", fail)
        job = order(cast.owner, trial, "bundle.zip").job
        run_jobs()
    job.refresh_from_db()
    assert job.state == "failed"
    assert findings(made(cast.owner, trial, "bundle.zip")) == ()


@pytest.mark.parametrize(
    ("kind", "month", "cause"),
    [
        ("report.doc", None, "no such export"),
        ("tables.xlsx", date(2024, 3, 1), "only the report"),
        ("report.pdf", date(2024, 3, 1), "only a deployment"),
    ],
)
def test_it_refuses_what_cannot_be_made(cast, kind, month, cause):
    with pytest.raises(InputError, match=cause):
        order(cast.owner, cast.analyse(), kind, month=month)


def test_a_servers_bundle_reproduces_with_events_waivers_and_a_replaced_day(cast, run_jobs):
    trial = cast.analyse(cast.new_trial(settings=STATED, start=day(1), end=day(8)), slope=1.01)
    cast.upload("device", wind_csv("2024-03-03", days=1, slope=1.02), trial, name="again.csv")
    exclude(cast, trial, 4, 5, "Icing")
    waivers.grant_waiver(
        trial, by=cast.verifier, kind="coverage", height_m=None, bins_from_ms=[2], reason="Calm"
    )
    run_jobs()
    bundle = made(cast.owner, trial, "bundle.zip")
    assert findings(bundle) == ()
    held = reading.members(bundle)
    assert json.loads(held["result.json"]) == json.loads(newest(cast.owner, trial).document)
    assert held["originals/device/0001-device.csv"] == wind_csv(slope=1.01)


@pytest.fixture
def chained(cast, run_jobs):
    """A trial whose stage one the viewer does not take part in."""
    one = cast.new_trial("Secret calibration", settings=STATED)
    Participant.objects.filter(campaign=one, role="viewer").delete()
    cast.upload("device", wind_csv("2024-01-01", slope=1.004), one, name="secret-lidar.csv")
    cast.upload("reference", wind_csv("2024-01-01"), one, name="secret-mast.csv")
    two = cast.new_trial("At sea", settings=LINKED)
    chain.link_stage_one(two, one, by=cast.owner)
    return cast.analyse(two, slope=1.01)


def test_a_visible_stage_one_goes_in_with_its_files(cast, chained):
    bundle = made(cast.owner, chained, "bundle.zip")
    assert "upstream/originals/device/0001-secret-lidar.csv" in reading.members(bundle)
    assert findings(bundle) == ()
    assert "Secret calibration" in str(reading.sheets(made(cast.owner, chained, "tables.xlsx")))


def test_a_hidden_stage_one_goes_in_as_its_table(cast, chained):
    made(cast.owner, chained, "bundle.zip")
    bundle = made(cast.viewer, chained, "bundle.zip")
    held = reading.members(bundle)
    assert json.loads(held["upstream.json"])["heights"][0]["bins"]
    assert findings(bundle) == ()
    assert "secret" not in str(held).lower()
    shown = str(reading.sheets(made(cast.viewer, chained, "tables.xlsx")))
    assert "not disclosed" in shown and "secret" not in shown.lower()


@pytest.fixture
def blind(cast, run_jobs):
    """The device has delivered three days, and the reference seven."""
    trial = cast.new_trial(blind=True, start=day(1), end=day(8))
    cast.upload("device", wind_csv(days=3), trial)
    cast.upload("reference", wind_csv(), trial, name="secret-mast.csv")
    exclude(cast, trial, 6, 7, "Secret storm")
    covers.save_texts(trial, by=cast.verifier, number="R-7", commentary="Secret winds")
    run_jobs()
    return trial


def test_a_blind_trials_oem_gets_nothing_past_its_cut(cast, blind):
    book = reading.sheets(made(cast.oem, blind, "tables.xlsx"))
    records = reading.rows(book["Records 100 m"])
    assert sum(row["Reference speed [m/s]"] != "" for row in records) == 3 * 144
    report = reading.text(made(cast.oem, blind, "report.pdf"))
    assert "R-7" in report and "held back from 2024-03-04 00:00" in report
    assert "secret" not in (report + str(book)).lower()
    whole = reading.sheets(made(cast.verifier, blind, "tables.xlsx"))
    assert "Secret storm" in str(whole) and "secret-mast.csv" in str(whole)


def test_a_blind_trials_oem_gets_no_bundle_and_no_whole_run(cast, blind):
    with pytest.raises(PermissionDenied, match="reference's files"):
        order(cast.oem, blind, "bundle.zip")
    whole = newest(cast.verifier, blind)
    with pytest.raises(PermissionDenied):
        orders.Order(whole, "report.pdf", cast.oem, run_signature).place()
    assert comparing.find_run(cast.oem, whole.pk) is None


def test_a_comparison_tells_a_blind_oem_of_no_exclusion_past_its_cut(cast, blind, run_jobs):
    exclude(cast, blind, 5, 6, "Secret icing")
    run_jobs()
    for user, told in ((cast.oem, False), (cast.verifier, True)):
        after = newest(user, blind)
        changes = comparing.changes_between(comparing.previous_run(user, after), after)
        assert ("Secret icing" in str(changes)) == told


def test_a_signature_stays_with_the_run_that_was_signed(cast, run_jobs):
    trial = cast.analyse()
    draft = order(cast.owner, trial, "report.pdf")
    step, signed = sign(cast, trial), newest(cast.owner, trial)
    assert order(cast.owner, trial, "report.pdf").pk != draft.pk
    Job.objects.filter(kind="export").delete()
    cast.upload("device", wind_csv(slope=1.05), name="other.csv")
    run_jobs()

    old = reading.text(made(cast.owner, trial, "report.pdf", signed))
    assert "DRAFT" not in old and step.sha256 in reading.squeezed(old)
    assert "Signed by verifier (Verifier Ltd)" in old and "1.0500" not in old
    assert "CAMPAIGN CHANGED SINCE SIGNED" in old and "other.csv was added" in old
    new = reading.pages(made(cast.owner, trial, "report.pdf"))
    assert all("DRAFT" in page for page in new)
    assert "1.0500" in " ".join(new) and "Signed by" not in " ".join(new)


def test_a_revoked_signature_is_printed_no_more(cast):
    trial = cast.analyse()
    sign(cast, trial)
    assert "Signed by" in str(reading.sheets(made(cast.owner, trial, "tables.xlsx")))
    take_step(trial, "revoke", by=cast.verifier, text="A cup was faulty.")
    book = reading.sheets(made(cast.owner, trial, "tables.xlsx"))
    assert all(sheet[1][0] == "DRAFT" for sheet in book.values())
    assert "Signed by" not in str(book)


def test_what_is_renamed_or_reworded_after_the_signature_is_said(cast):
    trial = cast.analyse()
    sign(cast, trial)
    covers.save_texts(trial, by=cast.verifier, commentary="Second thoughts")
    campaigns.update_campaign(fresh(trial), purposes=["type"], by=cast.owner)
    for row in (cast.reference, cast.device_type):
        row.name = "Famous"
        fleet.save(row, by=cast.owner)
    details = order(cast.owner, trial, "report.pdf").details
    assert details["signatures"][0]["changed_since"][1:3] == [
        "The type's name was “Petrel” and is now “Famous”.",
        "The reference was “North Mast” and is now “Famous”.",
    ]
    assert details["commentary"] == ""
    assert "The report's commentary was changed." in details["signatures"][0]["changed_since"]
    assert "The purpose was none" in " ".join(details["signatures"][0]["changed_since"])


def test_a_commentary_that_is_removed_after_the_signature_is_still_printed(cast):
    trial = cast.analyse()
    covers.save_texts(trial, by=cast.verifier, commentary="The cups are doubtful.")
    sign(cast, trial)
    covers.save_texts(trial, by=cast.verifier, commentary="")
    assert order(cast.owner, trial, "report.pdf").details["commentary"] == "The cups are doubtful."


def test_a_report_owns_up_to_newer_input_and_to_files_that_it_leaves_out(cast, run_jobs):
    def facts(run=None):
        return dict(order(cast.viewer, trial, "report.pdf", run).details["facts"])

    trial = cast.analyse()
    first = trial.latest_run
    assert not {"Out of date", "Files left out"} & facts().keys()
    cast.upload("device", b"no table", name="broken.csv")
    stormy = cast.upload("reference", wind_csv(days=1, slope=1.2), name="stormy.csv")
    assert "Out of date" in facts()
    Job.objects.filter(kind="export").delete()
    run_jobs()
    uploads.withdraw_upload(stormy, by=cast.owner, reason="It spoils the fit")
    run_jobs()
    assert "Out of date" in facts(first) and "Files left out" not in facts(first)
    left_out = "1 device file that could not be read; 1 reference file withdrawn"
    assert facts()["Files left out"] == left_out and "Out of date" not in facts()


def test_a_deployments_report_tells_of_a_drift_to_those_who_see_both_trials(cast):
    """The unit reads 5 % higher afterwards, against 2 % of uncertainty on each side."""
    cast.analyse(cast.new_trial("Before", settings=STATED), start="2024-01-01", days=2)
    first, second = (
        cast.analyse(cast.new_trial(reference=None), start=start, days=1)
        for start in ("2024-02-01", "2024-03-01")
    )
    after = cast.new_trial("After", settings=STATED)
    Participant.objects.filter(campaign=after, role="viewer").delete()
    cast.analyse(after, slope=1.05, start="2024-04-01", days=2)
    front, *rest = reading.pages(made(cast.owner, first, "report.pdf"))
    assert "read differently after this deployment" in front and "not met" in front
    assert "Deployment checks" in " ".join(rest) and "does not check" not in " ".join(rest)
    assert order(cast.owner, second, "tables.xlsx").details["checks"]["drift"]
    assert not order(cast.viewer, first, "report.pdf").details["checks"]["drift"]
    assert order(cast.owner, first, "bundle.zip").details["checks"]["drift"]


@pytest.mark.parametrize("role", ["owner", "oem", "viewer", "outsider", "operator"])
def test_only_a_verifier_writes_on_the_report(cast, role):
    with pytest.raises(PermissionDenied):
        covers.save_texts(cast.trial, by=getattr(cast, role), number="1")
    with pytest.raises(PermissionDenied):
        covers.store_logo(cast.trial, "a.png", reading.picture(), by=getattr(cast, role))


@pytest.mark.parametrize(
    "texts", [{"number": "9" * 61}, {"commentary": "a" * 20_001}, {"client": "a\0b"}]
)
def test_a_text_that_cannot_be_printed_is_refused(cast, texts):
    with pytest.raises(ValidationError):
        covers.save_texts(cast.trial, by=cast.verifier, **texts)


def test_a_blind_trials_commentary_stays_out_of_the_oems_trail(cast, blind):
    seen = {
        user: str(history.audit_entries(user).values_list("after")[::1])
        for user in (cast.oem, cast.verifier)
    }
    assert "Secret winds" in seen[cast.verifier] and "Secret winds" not in seen[cast.oem]
