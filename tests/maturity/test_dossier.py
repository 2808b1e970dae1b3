"""What rows and runs become as evidence."""

import hashlib
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from campaigns.accounts.models import AuditEntry
from campaigns.analysis.conditions.classification import Joined
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DesignChange, DeviceType, Unit
from campaigns.maturity import overview, visibility
from campaigns.maturity.models import StoredDigest
from campaigns.maturity.services import evidence, rulings
from campaigns.maturity.services.common import withdraw
from campaigns.maturity.services.swaps import swap_lidar
from campaigns.storage import blobs
from campaigns.trials.classification.models import Classification
from campaigns.trials.models import Event
from campaigns.trials.services import campaigns, events, waivers
from tests.kpis.maturity.dossiers import day
from tests.maturity import build
from tests.maturity.build import declare, document, measured, settled, stage_status


def shown(cast, name):
    return next(each for each in stage_status(cast).dossier.campaigns if each.name == name)


def unmet(cast):
    return {each.name for each in stage_status(cast).supported.requirements if not each.met}


@pytest.fixture
def reviewer(cast):
    evidence.share(cast.device_type, cast.verifier_org, "verifier", by=cast.owner)
    return cast.verifier


def lidars(cast, model, *serials):
    kind = cast.keep(DeviceType, name=model, kind="lidar", maker=cast.outsider_org)
    return [cast.keep(Unit, device_type=kind, serial=serial) for serial in serials]


@pytest.mark.parametrize(
    ("piece", "stage", "requirement"),
    [
        ("proven_lidar", 0, "proven_lidar"),
        ("onshore_verification", 1, "onshore_verified"),
        ("published_report", 1, "type_trial"),
        ("classification", 2, "classification_consistent"),
        ("logistics", 2, "logistics"),
        ("T", 1, "type_trial"),
        ("L2", 2, "classification_units"),
        ("L3", 2, "classification_sites"),
        ("S2", 2, "further_trials"),
        ("C5", 2, "commercial_deployments"),
    ],
)
def test_withdrawing_one_piece_of_a_stage_3_dossier_drops_it(cast, piece, stage, requirement):
    rows = build.declare_stage3(cast)
    assert stage_status(cast).supported.stage == 3
    withdraw(rows[piece], by=cast.owner, reason="In error")
    assert stage_status(cast).supported.stage == stage
    assert requirement in unmet(cast)


def test_declared_figures_are_judged_by_the_roadmaps_limits(cast):
    """Appendix 1: availability and slope include their limits; R² and the offset do not."""
    cases = {
        "monthly_system_availability": {95: "stage3", 94.99: "stage2", 90: "stage2", 89.9: "none"},
        "overall_system_availability": {97: "stage3", 96.9: "stage2"},
        "monthly_data_availability": {85: "stage3", 84.9: "stage2", 80: "stage2", 79.9: "none"},
        "overall_data_availability": {90: "stage3", 89.9: "stage2"},
        "speed_slope": {0.98: "stage3", 1.021: "stage2", 0.969: "none", None: "none"},
        "speed_r2": {0.981: "stage3", 0.98: "stage2", 0.97: "none"},
        "direction_slope": {1.03: "stage3", 0.95: "stage2", 1.051: "none"},
        "direction_offset": {-4.9: "stage3", -5: "stage2", 10: "none"},
        "direction_r2": {0.971: "stage3", 0.97: "stage2", 0.95: "none"},
        "coverage_complete": {False: "none"},
    }
    report, expected = document(cast, "report"), {cast.trial.name: "none"}
    for kpi, values in cases.items():
        for value, meets in values.items():
            name, period = f"{kpi} {value}", ("2021-01-01", "2021-04-02")
            declare(cast, name, "unit", name, "Quay", *period, report, **{kpi: value})
            expected[name] = meets
    assert {each.name: each.meets for each in stage_status(cast).dossier.campaigns} == expected


def test_a_near_miss_says_why(cast):
    period = ("2021-01-01", "2021-04-02")
    declare(cast, "Near", "unit", "B1", "Quay", *period, monthly_system_availability=93.1)
    (miss,) = stage_status(cast).progress.requirement("long_trials").near_misses
    assert miss.why == "91 days, but one month has 93.1 % system availability, against ≥ 95 %"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"speed_r2": 99.0}, "from 0 to 1"),
        ({"speed_slope": float("nan")}, "from 0 to 2"),
        ({"monthly_data_availability": 99.0}, "cannot exceed the overall"),
        ({"end": "2020-01-01"}, "must lie after the start"),
        ({"end": "2025-01-01"}, "Its report was issued on 2024-12-01"),
        ({"purposes": ""}, "purpose"),
    ],
)
def test_an_impossible_declaration_is_refused(cast, change, words):
    given = {
        "purposes": "unit",
        "unit": "B",
        "site": "Q",
        "start": "2021-01-01",
        "end": "2021-02-01",
    }
    with pytest.raises(ValidationError, match=words):
        declare(cast, "Wrong", **given | change)


def test_a_correction_needs_a_reason_and_stays_in_the_trail(cast):
    row = declare(cast, "One", "unit", "B1", "Quay", "2021-01-01", "2021-02-01")
    row.speed_slope = 1.0
    with pytest.raises(ValidationError, match="Say why"):
        evidence.save_declared(row, by=cast.owner)
    with pytest.raises(PermissionDenied):
        evidence.save_declared(row, by=cast.oem, reason="Better")
    evidence.save_declared(row, by=cast.owner, reason="Misread")
    entry = AuditEntry.objects.first()
    assert (entry.reason, entry.changes) == ("Misread", [("speed_slope", 1.01, 1.0)])


def test_a_document_is_kept_with_its_checksum(cast):
    row = document(cast, "hse", content=b"%PDF safe")
    assert (row.sha256, row.size) == (hashlib.sha256(b"%PDF safe").hexdigest(), 9)
    assert blobs.read_blob(row.sha256) == b"%PDF safe"
    for words, kind, fields in (
        ("empty", "hse", {"content": b""}),
        ("future", "hse", {"issued": date(2200, 1, 1)}),
        ("Choose the campaigns", "logistics", {}),
        ("belongs to the type", "proven_lidar", {"campaign": cast.trial}),
    ):
        with pytest.raises(ValidationError, match=words):
            document(cast, kind, **fields)


def test_documents_are_seen_through_the_dossier_or_their_campaign(cast):
    of_type, of_trial = document(cast, "hse"), document(cast, "report", campaign=cast.trial)
    elsewhere = campaigns.create_campaign(
        owner=cast.oem_org, by=None, name="Private", unit=cast.unit, site=cast.site
    )
    private = document(cast, "report", campaign=elsewhere, by=cast.oem)

    def seen(user):
        return set(visibility.documents(user))

    assert (seen(cast.viewer), seen(cast.outsider)) == ({of_trial}, set())
    assert (seen(cast.owner), seen(cast.oem)) == ({of_type, of_trial}, {of_trial, private})
    evidence.share(cast.device_type, cast.outsider_org, "viewer", by=cast.owner)
    assert seen(cast.outsider) == {of_type, of_trial}
    assert "Private" not in [each.name for each in stage_status(cast).dossier.campaigns]
    campaigns.update_campaign(cast.trial, by=cast.owner, blind=True)
    assert (seen(cast.outsider), seen(cast.oem)) == ({of_type}, {private})


def test_a_run_is_judged_by_the_roadmap_whatever_its_profile(cast):
    lenient = {"settings": {"criteria": "tno-2019"}}
    gaps = [("2024-03-02", "2024-03-02 12:00")]
    measured(cast, "A", "unit", "2024-03-01", "2024-03-11", fields=lenient, gaps=gaps, slope=1.01)
    found = shown(cast, "A")
    assert (found.meets, found.top_height_m) == ("stage2", 100)
    assert found.figures["overall_system_availability"] == pytest.approx(95)
    assert found.figures["speed_slope"] == pytest.approx(1.01, abs=1e-5)
    assert "Judged here by the Roadmap" in found.notes[0]
    StoredDigest.objects.all().delete()
    assert shown(cast, "A") == found


def test_a_trial_without_directions_meets_no_stage(cast):
    trial = cast.new_trial("A", start=day("2024-03-01"), end=day("2024-03-08"), purposes=["unit"])
    for side in ("device", "reference"):
        lines = build.wind("2024-03-01", "2024-03-08").splitlines()
        cast.upload(side, b"\n".join(line.rpartition(b",")[0] for line in lines), trial)
    assert settled(trial).latest_run.result.verdict.stage2 == "incomplete"
    assert shown(cast, "A").meets == "none"


def test_a_trial_without_dates_or_data_is_no_evidence(cast):
    assert shown(cast, cast.trial.name).barred == "it has no result yet"
    cast.analyse()
    assert shown(cast, cast.trial.name).barred == "it has no start and end dates"


def test_a_waiver_shows_in_the_dossier_with_its_reason_and_verifier(cast):
    trial = measured(cast, "A", "unit", "2024-03-01", "2024-03-05")
    assert "coverage" in shown(cast, "A").misses["stage2"]
    bins = range(2, 12)
    waivers.grant_waiver(trial, by=cast.verifier, kind="coverage", bins_from_ms=bins, reason="Calm")
    settled(trial)
    assert shown(cast, "A").meets == "stage3"
    assert "Reason: Calm (verifier, Verifier Ltd)" in shown(cast, "A").notes[0]


def test_a_design_change_cuts_the_evidence_until_it_is_conceded(cast, reviewer):
    build.declare_stage3(cast)
    change = DesignChange(
        device_type=cast.device_type, date=date(2022, 6, 1), kind="power", description="Fuel cell"
    )
    fleet.save(change, by=cast.owner)
    assert unmet(cast) == {"commercial_deployments"}
    assert "unless a verifier concedes it" in shown(cast, "C1").barred
    assert "holds only for the design before" in stage_status(cast).warnings[0]
    for user in (cast.owner, cast.oem, cast.operator):
        with pytest.raises(PermissionDenied):
            rulings.concede(change, by=user, reason="Small")
    with pytest.raises(ValidationError, match="reason"):
        rulings.concede(change, by=reviewer, reason=" ")
    ruling = rulings.concede(change, by=reviewer, reason="Same mass")
    assert (unmet(cast), ruling.verifier) == (set(), "verifier, Verifier Ltd")
    with pytest.raises(PermissionDenied):
        withdraw(ruling, by=cast.owner, reason="No")
    with pytest.raises(ValidationError, match="still in use"):
        fleet.delete(change, by=cast.owner)

    change.description = "Fuel cell, and a new hull"
    fleet.save(change, by=cast.owner)
    assert unmet(cast) == {"commercial_deployments"}
    change.kind = "lidar_model"
    fleet.save(change, by=cast.owner)
    with pytest.raises(ValidationError, match="always starts a new type"):
        rulings.concede(change, by=reviewer, reason="Alike")


def test_a_buoy_with_another_lidar_model_is_another_type(cast):
    (old,), (new,) = lidars(cast, "Beam 1", "L1"), lidars(cast, "Beam 2", "L2")
    swap_lidar(cast.unit, old, day("2020-01-01"), by=cast.owner)
    swap_lidar(cast.unit, new, day("2022-01-01"), by=cast.owner)
    assert [fit.end for fit in cast.unit.lidar_fits.all()] == [day("2022-01-01"), None]
    declare(cast, "Before", "unit", "p-01", "Quay", "2021-01-01", "2022-01-01")
    declare(cast, "After", "unit", "p-01", "Quay", "2022-01-01", "2022-02-01")
    assert shown(cast, "Before").barred == ""
    assert "carried a Beam 2 and not a Beam 1" in shown(cast, "After").barred
    for lidar, at, words in (
        (old, "2021-01-01", "on record up to"),
        (new, "2023-01-01", "already"),
    ):
        with pytest.raises(ValidationError, match=words):
            swap_lidar(cast.unit, lidar, day(at), by=cast.owner)
    with pytest.raises(PermissionDenied):
        swap_lidar(cast.unit, old, day("2023-01-01"), by=cast.viewer)


@pytest.mark.parametrize(
    ("aboard", "start", "slope", "verified"),
    [(0, "01", 1, True), (1, "01", 1, False), (0, "11", 1, False), (0, "01", 1.04, False)],
)
def test_an_onshore_trial_counts_if_that_lidar_passed_it_first(
    cast, aboard, start, slope, verified
):
    units = lidars(cast, "Beam", "L1", "L2")
    swap_lidar(cast.unit, units[aboard], day("2024-03-09"), by=cast.owner)
    period = (f"2024-03-{start}", f"2024-03-{int(start) + 7:02}")
    measured(cast, "Onshore", "onshore", *period, fields={"unit": units[0]}, slope=slope)
    measured(cast, "Offshore", "type", "2024-03-10", "2024-03-11")
    assert shown(cast, "Offshore").onshore_verified == verified


def test_a_verifier_accepts_a_shorter_classification_trial_for_its_dates_alone(cast, reviewer):
    row = declare(cast, "Short", "classification", "B1", "Quay", "2021-01-01", "2021-03-01")

    def counted():
        return stage_status(cast).progress.requirement("classification_trials").have

    assert counted() == 0
    with pytest.raises(PermissionDenied):
        rulings.accept_shorter(cast.device_type, row.key, by=cast.owner, reason="Storms")
    rulings.accept_shorter(cast.device_type, row.key, by=reviewer, reason="Storms")
    assert counted() == 1
    row.end = day("2021-01-10")
    evidence.save_declared(row, by=cast.owner, reason="Misread")
    assert counted() == 0


def test_waiting_time_leaves_a_deployments_availability_by_a_verifiers_ruling(cast):
    """Of 60 days, 4 are lost in the first 30. With 3 excused: 26 of 27, and 56 of 57."""
    lost = ("2024-01-10", "2024-01-14")
    deployment = measured(cast, "D", "commercial", "2024-01-01", "2024-03-01", gaps=[lost])
    waited = (day("2024-01-10"), day("2024-01-13"))
    with pytest.raises(ValidationError, match="within one recorded outage"):
        rulings.adjust_availability(deployment, *waited, by=cast.verifier, reason="No vessel")
    outage = Event(campaign=deployment, kind="outage", start=day(lost[0]), end=day(lost[1]))
    events.save_event(outage, by=cast.oem)
    deployment = settled(deployment)
    assert shown(cast, "D").meets == "none"
    for user in (cast.owner, cast.oem, cast.operator):
        with pytest.raises(PermissionDenied):
            rulings.adjust_availability(deployment, *waited, by=user, reason="No vessel")
    for _twice in range(2):
        rulings.adjust_availability(deployment, *waited, by=cast.verifier, reason="No vessel")
    found = shown(cast, "D")
    assert found.meets == "stage3"
    assert found.figures["monthly_system_availability"] == pytest.approx(100 * 26 / 27)
    assert found.figures["overall_data_availability"] == pytest.approx(100 * 56 / 57)
    assert found.figures["unscheduled_outages"] == 1
    assert "Reason: No vessel (verifier, Verifier Ltd)" in found.notes[0]
    assert found.notes[-1].startswith("As measured, the month from 2024-01-01 has 86.7 %")

    events.delete_event(outage, by=cast.owner)
    settled(deployment)
    assert shown(cast, "D").meets == "none"


def test_a_classification_on_the_server_outweighs_a_document_while_it_is_current(cast):
    trial = measured(cast, "K", "classification", "2024-03-01", "2024-03-15", sea_m=4)

    def issue(consistent, preliminary=False):
        empty = dict.fromkeys(
            ("heights", "significant", "untested", "correlations", "shortfalls"), ()
        )
        found = {"consistent": consistent, "preliminary": preliminary, "reason": ""}
        row = Classification.objects.create(
            device_type=cast.device_type,
            organisation=cast.verifier_org,
            issued_by=cast.verifier,
            name="Issue",
            document=Joined(dropped={}, spans={}, **empty, **found).model_dump_json(),
        )
        row.runs.add(trial.latest_run)
        return stage_status(cast).dossier.classification_consistent

    assert (issue(True, preliminary=True), issue(True)) == (False, True)
    cast.upload("device", build.wind("2024-03-01", "2024-03-15", sea_m=5, slope=1.01), trial)
    trial = settled(trial)
    assert not stage_status(cast).dossier.classification_consistent
    document(cast, "classification")
    assert stage_status(cast).dossier.classification_consistent
    assert not issue(False)
    assert stage_status(cast).warnings == ("Issue finds its trials inconsistent.",)


def test_the_overview_makes_as_many_queries_for_many_types_as_for_one(cast):
    (lidar,) = lidars(cast, "Beam", "L1")
    swap_lidar(cast.unit, lidar, day("2020-01-01"), by=cast.owner)

    def grow_and_count(number):
        build.declare_stage3(cast)
        build.sign(cast, measured(cast, f"T{number}", "unit", "2024-03-01", "2024-03-02"))
        build.sign(cast, cast.device_type)
        with CaptureQueriesContext(connection) as queries:
            rows = overview.type_rows(cast.owner)
        assert [(each.supported.stage, each.signed_stage) for each, _ in rows] == [(3, 3)] * number
        cast.device_type = cast.keep(DeviceType, name=f"Type {number}", maker=cast.oem_org)
        cast.unit = cast.keep(Unit, device_type=cast.device_type, serial="1")
        return len(queries)

    assert grow_and_count(1) == grow_and_count(2) == grow_and_count(3)
    assert overview.type_rows(cast.oem) == []


def test_the_same_files_under_another_unit_fill_no_second_place(cast):
    week = ("2024-03-01", "2024-03-08")
    build.measured(cast, "First", "unit", *week)
    build.measured(cast, "Copy", "unit", *week, serial="P-02")
    build.measured(cast, "Alongside", "unit", *week, serial="P-03", slope=1.01)
    found = build.stage_status(cast)
    assert found.progress.requirement("further_trials").have == 2
    barred = {each.name: each.barred for each in found.dossier.campaigns if each.barred}
    assert barred["Copy"] == "it has the device files of First, under another unit or site"
