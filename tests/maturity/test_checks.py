"""A deployment's checks, on planted data."""

from datetime import date

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from campaigns.fleet import services as fleet
from campaigns.fleet.models import DesignChange, DeviceType, Unit
from campaigns.maturity.checks import Checks
from campaigns.maturity.models import AcceptanceTest, Incident, Plan
from campaigns.maturity.services import deployments, evidence, rulings
from campaigns.maturity.services.common import withdraw
from campaigns.maturity.services.swaps import swap_lidar
from campaigns.trials import runs
from campaigns.trials.models import Event
from campaigns.trials.services import campaigns, events
from tests.kpis.maturity.dossiers import day
from tests.maturity import build
from tests.maturity.build import declare, document, measured, settled

PERIOD = ("2024-03-01", "2024-03-11")


def checks(user, campaign):
    campaign = settled(campaign)
    return Checks(user, campaign, runs.comparison(campaign.latest_run))


def finding(user, campaign, name):
    found = next(each for each in checks(user, campaign).findings if each.name == name)
    return found.state, found.text


@pytest.fixture
def stage2(cast):
    """Its type trial met waves of 5 m, with a slope of 1.01."""
    trial = declare(cast, "Type trial", "type", "B1", "North", "2020-02-01", "2020-08-01")
    document(cast, "proven_lidar")
    document(cast, "onshore_verification", [trial])
    build.sign(cast, cast.device_type)
    return trial


def test_the_scenario_follows_the_stage_and_the_plan(cast):
    deployment = measured(cast, "D", "commercial", *PERIOD, sea_m=3)

    def now(user=cast.owner):
        found = checks(user, deployment)
        return found.scenario and found.scenario.letter, [c.name for c in found.risk_cases.values()]

    assert now() == (None, [])
    rows = build.declare_stage3(cast)
    assert now() == (None, []), "without a signature the type has Stage 1"
    build.sign(cast, cast.device_type)
    assert now() == ("E", ["S9"])
    assert {each.force for each in checks(cast.owner, deployment).findings[:4]} == {"recommended"}
    assert now(cast.viewer) == (None, [])
    withdraw(rows["C1"], by=cast.owner, reason="Another type")
    assert now() == ("B", ["S3"]), "a signature lifts no stage that the data no longer support"
    assert checks(cast.owner, deployment).stage_basis.endswith("although Stage 3 was signed")
    plan = Plan(campaign=deployment, units=2)
    with pytest.raises(PermissionDenied):
        deployments.save_plan(plan, by=cast.oem)
    deployments.save_plan(plan, by=cast.owner)
    assert now() == ("C", ["S3"])
    plan.with_mast = True
    deployments.save_plan(plan, by=cast.owner)
    withdraw(rows["T"], by=cast.owner, reason="Another type")
    assert now() == ("A", [])


def test_time_outside_the_envelope_leaves_the_risk_case_to_the_verifier(cast, stage2):
    """Each day has 144 even steps from 0.5 to 6 m: 26 exceed 5 m, and 52 exceed 4 m."""
    declare(cast, "Check", "unit", "P-01", "Quay", "2024-01-01", "2024-02-01", wave_height=4.001)
    deployment = measured(cast, "D", "commercial", *PERIOD, sea_m=6)
    stage2.wave_height = 5.001
    evidence.save_declared(stage2, by=cast.owner, reason="Clear of the step at 5 m")
    state, text = finding(cast.owner, deployment, "envelope")
    assert (state, text.partition(" lie")[0]) == ("fail", "260 of 1,440 records (43.3 h, 18.1 %)")
    assert finding(cast.owner, deployment, "unit_envelope")[1].startswith("520 of 1,440 records")

    def cases():
        return [case.name for case in checks(cast.owner, deployment).risk_cases.values()]

    assert cases() == ["S1", "S2"]
    with pytest.raises(PermissionDenied):
        rulings.rule_on_exposure(deployment, "just_outside", by=cast.owner, reason="Little")
    rulings.rule_on_exposure(deployment, "just_outside", by=cast.verifier, reason="Little")
    assert cases() == ["S2"]
    cast.device_type.follows_waves = False
    fleet.save(cast.device_type, by=cast.owner)
    assert cases() == ["S2"], "no trial has looked for a wave sensitivity"


@pytest.mark.parametrize(("kind", "stage"), [("power", 1), ("lidar_model", 0)])
def test_a_deployment_of_a_changed_design_does_not_have_the_types_stage(cast, stage2, kind, stage):
    deployment = measured(cast, "D", "commercial", *PERIOD)
    assert checks(cast.owner, deployment).stage == 2
    change = {"date": date(2024, 1, 1), "kind": kind, "description": "New"}
    fleet.save(DesignChange(device_type=cast.device_type, **change), by=cast.owner)
    found = checks(cast.owner, deployment)
    assert (found.stage, found.risk_cases) == (stage, {}) and "new type" in found.other_type.why


def test_one_day_of_waves_does_not_put_ten_inside_the_envelope(cast, stage2):
    deployment = measured(cast, "D", "commercial", *PERIOD)
    cast.upload("device", build.wind(PERIOD[0], "2024-03-02", sea_m=3), deployment)
    state, text = finding(cast.owner, deployment, "envelope")
    assert state == "open" and "All 144 records" in text and "under half" in text


def test_a_stage_3_types_verification_is_held_to_stage_3(cast):
    build.declare_stage3(cast)
    build.sign(cast, cast.device_type)
    declare(cast, "V", "unit", "P-01", "Quay", "2024-01-01", "2024-02-01", speed_slope=1.028)
    deployment = measured(cast, "D", "commercial", *PERIOD)
    state, text = finding(cast.owner, deployment, "verification_age")
    assert state == "fail" and "meets only Stage 2" in text


def test_a_deployment_without_wave_data_is_never_inside_the_envelope(cast, stage2):
    deployment = measured(cast, "D", "commercial", *PERIOD)
    assert finding(cast.owner, deployment, "envelope")[0] == "open"
    assert len(checks(cast.owner, deployment).risk_cases) == 3


def test_the_units_verification_is_aged_and_compared_with_the_type_trial(cast, stage2):
    deployment = measured(cast, "D", "commercial", *PERIOD)
    assert finding(cast.owner, deployment, "verification_age")[0] == "fail"
    trial = measured(cast, "V", "unit", "2024-02-01", "2024-02-08", slope=0.985)
    aged = "V ended 22 days before the deployment began."
    assert finding(cast.owner, deployment, "verification_age") == ("pass", aged)
    assert finding(cast.owner, deployment, "onshore_phase")[0] == "fail"
    document(cast, "onshore_verification", campaign=trial)
    assert finding(cast.owner, deployment, "onshore_phase")[0] == "pass"
    for campaign in (deployment, trial):
        state, text = finding(cast.owner, campaign, "against_type")
        assert state == "fail" and "at 100 m the speed slope differs by -0.025" in text
    assert finding(cast.viewer, trial, "against_type") == (
        "open",
        "No type trial that counts is at hand.",
    )


@pytest.mark.parametrize("change", [{"simulated": True}, {"blind": True}])
def test_a_simulated_or_blind_trial_vouches_for_no_real_deployment(cast, change):
    deployment = measured(cast, "D", "commercial", *PERIOD)
    trial = measured(cast, "V", "unit", "2024-02-01", "2024-02-08")
    assert finding(cast.oem, deployment, "verification_age")[0] == "pass"
    campaigns.update_campaign(trial, by=cast.owner, **change)
    assert finding(cast.oem, deployment, "verification_age")[0] == "fail"


def _swap(cast, deployment):
    kind = cast.keep(DeviceType, name="Beam", kind="lidar", maker=cast.oem_org)
    for serial, at in (("L1", "2024-01-01"), ("L2", "2024-03-05")):
        lidar = cast.keep(Unit, device_type=kind, serial=serial)
        swap_lidar(cast.unit, lidar, day(at), by=cast.owner)


def _collide(cast, deployment):
    row = Incident(campaign=deployment, at=day("2024-03-05"), kind="impact", description="Trawler")
    deployments.record(row, by=cast.verifier)
    return row


def _lose_power(cast, deployment):
    span = {"start": day("2024-03-02"), "end": day("2024-03-09")}
    events.save_event(Event(campaign=deployment, kind="outage", **span), by=cast.oem)


@pytest.mark.parametrize(
    ("happen", "words"),
    [
        (_swap, "the lidar was replaced by L2 (2024-03-05)"),
        (_collide, "impact or collision (2024-03-05)"),
        (_lose_power, "an outage of 7 days (2024-03-02)"),
    ],
)
def test_a_break_calls_for_a_verification_afterwards(cast, happen, words):
    deployment = measured(cast, "D", "commercial", *PERIOD)
    assert finding(cast.owner, deployment, "post_deployment")[0] == "pass"
    happen(cast, deployment)
    state, text = finding(cast.owner, deployment, "post_deployment")
    assert state == "fail" and words in text
    declare(cast, "After", "unit", "P-01", "Quay", "2024-04-01", "2024-05-01")
    assert finding(cast.owner, deployment, "post_deployment")[0] == "pass"


def test_an_incident_is_not_the_oems_to_withdraw(cast):
    deployment = measured(cast, "D", "commercial", *PERIOD)
    row = _collide(cast, deployment)
    with pytest.raises(PermissionDenied):
        withdraw(row, by=cast.oem, reason="A scratch")
    withdraw(row, by=cast.verifier, reason="Another buoy")
    assert finding(cast.owner, deployment, "post_deployment")[0] == "pass"
    late = Incident(campaign=deployment, at=day("2024-04-01"), kind="power", description="Flat")
    with pytest.raises(ValidationError, match="outside the campaign"):
        deployments.record(late, by=cast.oem)


def test_each_month_is_checked_against_the_deck_anemometer(cast):
    def deck(time):
        return np.where(time.month == 4, 0.9, 0.8)

    deployment = measured(cast, "D", "commercial", "2024-01-01", "2024-05-01", deck=deck)
    state, text = finding(cast.owner, deployment, "independent_source")
    assert state == "fail"
    assert text.startswith(
        "1 of 4 months departs from wind speed at 4 m, first 2024-04: the speed ratio is -11.1"
    )
    deployments.save_plan(Plan(campaign=deployment, source="speed@100"), by=cast.owner)
    assert finding(cast.owner, deployment, "independent_source")[0] == "open"


@pytest.mark.parametrize(
    ("change", "state", "words"),
    [
        ({}, "pass", "witnessed by A witness"),
        ({"compass": "open"}, "open", "left out: calibration of the compass heading"),
        ({"power": "fail"}, "fail", "power systems failed"),
        ({"buoy_serial": "P-02"}, "fail", "names buoy P-02, but this is P-01"),
        ({"lidar_serial": "L2"}, "fail", "names lidar L2, but L1 was aboard"),
        ({"date": date(2024, 3, 2)}, "fail", "after the campaign began"),
        ({"developer_attended": False}, "fail", "did not both attend"),
    ],
)
def test_a_site_acceptance_test_is_checked_against_the_records(cast, change, state, words):
    deployment = cast.new_trial("D", reference=None, start=day(PERIOD[0]), end=day(PERIOD[1]))
    _swap(cast, deployment)
    good = dict.fromkeys(AcceptanceTest.ITEMS, "pass") | {
        "date": date(2024, 2, 27),
        "witness": "A witness",
        "oem_attended": True,
        "developer_attended": True,
        "buoy_serial": "p-01",
        "lidar_serial": "L1",
    }
    deployments.record(
        AcceptanceTest(campaign=deployment, kind="site", **good | change), by=cast.oem
    )
    factory, site = Checks(cast.owner, deployment, None).findings[-2:]
    assert (factory.state, site.state) == ("open", state)
    assert words in site.text
