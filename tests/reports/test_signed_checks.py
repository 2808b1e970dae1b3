"""A signature binds a deployment's checks, which only those who may see their sources get."""

import io
import json

from campaigns.maturity.models import Incident
from campaigns.maturity.reviews import CampaignReview
from campaigns.maturity.services import deployments, evidence
from campaigns.reports.bundle.reproduce import reproduce
from campaigns.trials import runs
from tests.api.calling import Caller
from tests.frontend.reader import Reader
from tests.kpis.maturity.dossiers import day
from tests.maturity import build
from tests.reports import reading
from tests.reports.served import fresh, made, order, sign

DUE = "No verification is due after the deployment"


def bundled(user, deployment):
    bundle = made(user, deployment, "bundle.zip")
    assert reproduce(io.BytesIO(bundle), "bundle.zip").findings == ()
    checks = json.loads(reading.members(bundle)["report.json"])["checks"]
    return checks, {each["title"]: each["state"] for each in checks["findings"]}


def test_signed_checks_stay_and_a_later_change_is_named(cast, monkeypatch):
    build.declare(cast, "Secret trial", "type", "P-01", "North", "2023-02-01", "2023-08-01")
    share = evidence.share(cast.device_type, cast.verifier_org, "verifier", by=cast.owner)
    deployment = build.measured(cast, "D", "commercial", "2024-03-01", "2024-03-03", sea_m=3)
    step = sign(cast, deployment)
    assert "Secret trial" in step.checks and "Secret trial" not in step.snapshot
    with monkeypatch.context() as patch:
        patch.delattr(runs, "comparison")  # which a web request must not call
        order(cast.viewer, deployment, "bundle.zip")
    withheld, _ = bundled(cast.viewer, deployment)
    assert (withheld["standing"], withheld["pending"]) == ("withheld", "")
    assert "Secret trial" not in str(withheld) and "There are no data yet" not in str(withheld)

    evidence.unshare(share, by=cast.owner)
    assert CampaignReview(fresh(deployment)).signature_is_current
    impact = Incident(campaign=deployment, at=day("2024-03-02"), kind="impact", description="Boat")
    deployments.record(impact, by=cast.owner)
    review = CampaignReview(fresh(deployment))
    assert review.changed_since_signed == ("The deployment's list of incidents has changed.",)
    assert review.news_since_signed == (f"The check “{DUE}” has another outcome now.",)
    checks, states = bundled(cast.owner, deployment)
    assert (checks["standing"], states[DUE]) == ("signed", "pass")

    sign(cast, deployment)
    assert CampaignReview(fresh(deployment)).signature_is_current
    assert bundled(cast.owner, deployment)[1][DUE] != "pass"


def test_another_stage_of_the_type_is_news_and_leaves_the_signature(cast):
    evidence.share(cast.device_type, cast.verifier_org, "verifier", by=cast.owner)
    deployment = build.measured(cast, "D", "commercial", "2024-03-01", "2024-03-03", sea_m=3)
    sign(cast, deployment)
    before = order(cast.owner, deployment, "report.pdf").details
    build.document(cast, "proven_lidar")

    news = "The type's stage, the scenario or the risk case has changed."
    review = Caller(cast.verifier).read(f"trials/{deployment.pk}/review/")
    assert (review["changed_since_signed"], review["news_since_signed"]) == ([], [news])
    assert "submit" in review["actions"]
    after = order(cast.owner, deployment, "report.pdf").details
    assert after == before | {"checks": before["checks"] | {"news": [news]}}
    for user, sees_signed in ((cast.owner, True), (cast.oem, False)):
        page = Reader(user, deployment).open("checks/").text
        assert news in page and ("as they were signed" in page) == sees_signed
