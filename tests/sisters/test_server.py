"""Several units and a sister buoy on a server: links, recomputing, access and bundles."""

import io
import math
import zipfile

import pytest
from django.core.exceptions import ValidationError
from django.db.models import ProtectedError
from pytest import approx

from campaigns.fleet.models import Site, Unit
from campaigns.jobs.worker import run_pending
from campaigns.maturity.checks import Checks
from campaigns.maturity.run_changes import run_changes
from campaigns.reports.bundle.reproduce import reproduce
from campaigns.trials.exports.imports import import_bundle
from campaigns.trials.models import Run
from campaigns.trials.services import campaigns, chain, sisters
from tests.api.calling import Caller
from tests.api.world import content_of
from tests.frontend.reader import Reader
from tests.sisters import buoys
from tests.uncertainty.server import outsiders_trial, result_of, table_trial
from tests.uncertainty.trials import row

OWN, SISTER = buoys.files()
DATES = {"start": buoys.PLAN.start, "end": buoys.PLAN.end}


def stated(pct):
    return {"uncertainty": {"reference": {"constant_pct": pct}}}


def deployed(cast, name, content, **fields):
    campaign = cast.new_trial(name, reference=None, settings=stated(2), **DATES | fields)
    cast.upload("device", content, campaign)
    return campaign


def exported(user, campaign, kind):
    caller = Caller(user)
    ordered = caller.post(f"trials/{campaign.pk}/exports/", {"kind": kind}, format="json").json()
    run_pending()
    return content_of(caller.get(ordered["url"]))


def members(bundle):
    with zipfile.ZipFile(io.BytesIO(bundle)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_another_owners_sister_fills_the_gaps_by_grant_and_stays_private(cast):
    own, theirs = deployed(cast, "Buoy A", OWN), {"owner": cast.outsider_org}
    sister = campaigns.create_campaign(
        by=None,
        name="Confidential buoy",
        unit=cast.unit,
        site=cast.keep(Site, name="Hidden Bank", **theirs),
        settings=stated(3),
        **theirs,
    )
    cast.upload("device", SISTER, sister, "secret.csv", by=cast.outsider)
    with pytest.raises(ValidationError, match="ask the other owner for a grant"):
        sisters.link_sister(own, sister, by=cast.owner)
    grant = chain.grant(sister, cast.owner_org, by=cast.outsider)
    with pytest.raises(ValidationError, match="Withdraw its grants"):
        campaigns.update_campaign(sister, reference=cast.reference, by=None)
    owner = Reader(cast.owner, own)
    owner.submit("sister/", {"sister": sister.pk, "fill": "on"})
    owner.submit("settings/analysis/", {"month": "calendar"})
    assert result_of(own).wind[0].filled_pct == 10
    first = own.latest_run

    page = owner.open("sister/").text
    assert "lifts the recovery at 100 m from 90.0 to 100.0 %" in page
    bundle = exported(cast.owner, own, "bundle.zip")
    shown = page.encode() + b"".join(members(bundle).values())
    assert b"Confidential" not in shown and b"secret" not in shown
    assert reproduce(io.BytesIO(bundle), "bundle.zip").findings == ()
    assert exported(cast.viewer, own, "cleaned.csv").count(b",filled") == 2 * 144
    assert Caller(cast.operator).read(f"trials/{own.pk}/result/")["sister"]["stages"][0]["files"]

    campaigns.update_settings(sister, stated(5), by=cast.outsider)
    own.refresh_from_db()
    assert own.stale
    assert result_of(own).sister.heights[0].u_sister_pct == approx(5)
    assert "The comparison with the sister buoy was replaced." in run_changes(first, own.latest_run)
    with pytest.raises(ProtectedError):
        Run._base_manager.filter(pk=first.cited["sister"].pk).delete()

    chain.revoke(grant, by=cast.outsider)
    result = result_of(own)
    assert (own.sister, result.sister, result.wind[0].n) == (None, None, 1296)
    assert "gaps_not_filled" in {warning.code for warning in result.warnings}


def test_two_sisters_that_fill_each_other_come_to_rest(cast):
    a, b = deployed(cast, "A", OWN), deployed(cast, "B", SISTER)
    third = cast.new_trial("C", reference=None)
    late = cast.new_trial("Late", reference=None, start=buoys.PLAN.end)
    with pytest.raises(ValidationError, match="no period in common"):
        sisters.link_sister(a, late, by=cast.owner)
    sisters.link_sister(a, b, fill=True, by=cast.owner)
    sisters.link_sister(third, a, by=cast.owner)
    with pytest.raises(ValidationError, match="would form a loop"):
        sisters.link_sister(b, third, mutual=True, by=cast.owner)
    with pytest.raises(ValidationError, match="would form a loop"):
        sisters.link_sister(b, a, fill=True, by=cast.owner)
    sisters.link_sister(b, a, by=cast.owner)
    with pytest.raises(ValidationError, match="would form a loop"):
        campaigns.update_settings(b, stated(2) | {"fill": True}, by=cast.owner)
    sisters.link_sister(b, a, fill=True, mutual=True, by=cast.owner)
    assert result_of(a).sister.heights[0].ratio * result_of(b).sister.heights[0].ratio == approx(1)

    before = Run.objects.count()
    campaigns.update_settings(a, stated(4) | {"fill": True}, by=cast.owner)
    assert result_of(b).sister.heights[0].u_sister_pct == approx(4)
    assert result_of(a).wind[0].n == 1440
    assert Run.objects.count() == before + 2

    for campaign in (a, b):
        campaigns.update_campaign(campaign, settings={"fill": True, "hub_height_m": 900}, by=None)
    run_pending()
    for campaign in (a, b):
        campaign.refresh_from_db()
        assert "never extrapolated" in campaign.analysis_error


def test_each_unit_has_its_own_calibration_and_checks(cast):
    second = cast.keep(Unit, device_type=cast.device_type, serial="P-02")
    trial = table_trial(cast, "P-02 verified", unit=second)
    private = outsiders_trial(cast)
    campaigns.update_settings(private, {"bins": [row()]} | stated(1.5), by=None)
    grant = chain.grant(private, cast.owner_org, by=cast.outsider)
    own, sister = deployed(cast, "Buoy A", OWN), deployed(cast, "Buoy B", SISTER)
    owner = Reader(cast.owner, own)
    swap = {"unit": second.pk, "start": "2025-03-05T00:00", "end": "2025-03-09T00:00"}
    owner.submit("units/", swap | {"calibration": trial.pk})
    assert "two units overlap" in owner.submit("units/", swap | {"end": ""}).text
    last = {"unit": cast.unit.pk, "start": swap["end"], "calibration": private.pk}
    assert (
        Caller(cast.owner).post(f"trials/{own.pk}/units/", last, format="json").status_code == 201
    )
    sisters.link_sister(own, sister, fill=True, by=cast.owner)

    result = result_of(own)
    assert [unit.heights[0].n for unit in result.units] == [432, 576, 288]
    assert set(own.latest_run.cited) == {"unit-1", "unit-2", "sister"}
    assert any(w.code == "calibration_other_unit" and "P-01" in w.message for w in result.warnings)
    page = owner.open("units/")
    assert "P-02 verified" in page.row("P-02") and "Confidential" not in page.text
    for tab in ("", "wind/", "uncertainty/", "uncertainty/chain/", "uncertainty/methods/"):
        owner.open(tab)
    checks = {each.name: each for each in Checks(cast.owner, own, None).findings}
    assert checks["unit_1_verification_age"].text.startswith("No trial of P-02")
    assert checks["verification_age"].title.startswith("P-01: ")

    bundle = exported(cast.owner, own, "bundle.zip")
    assert {"unit-1/settings.json", "unit-2.json", "sister/settings.json"} <= set(members(bundle))
    assert reproduce(io.BytesIO(bundle), "bundle.zip").findings == ()
    copy = import_bundle(io.BytesIO(bundle), "bundle.zip", owner=cast.viewer_org, by=cast.viewer)
    assert result_of(copy).wind == result.wind

    known = {"bins": [row()], "uncertainty": {"reference": {"constant_pct": 3}}}
    campaigns.update_settings(trial, known, by=cast.owner)
    scatter_ms = row()["deviation_std_ms"] / math.sqrt(row()["n"])
    assert result_of(own).units[1].heights[0].yield_figure.u_ms == approx(
        math.hypot(0.3, scatter_ms)
    )
    chain.revoke(grant, by=cast.outsider)
    assert result_of(own).wind[0].u_pct is None
