from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from campaigns.fleet.models import DeviceType, Site, Unit
from campaigns.maturity.services import evidence
from campaigns.trials import notices, runs
from campaigns.trials.models import Notice
from campaigns.trials.services import campaigns, chain, participants
from campaigns.trials.tasks import review_running_campaigns
from tests.frontend.reader import Reader

START = datetime(2024, 3, 1, tzinfo=UTC)


@pytest.fixture
def clock(cast, monkeypatch, run_jobs):
    """Call it with a day of a 90-day trial, to let that much time pass with no upload."""
    campaigns.update_campaign(cast.trial, start=START, end=START + timedelta(90), by=cast.owner)

    def move_to(day):
        monkeypatch.setattr(timezone, "now", lambda: START + timedelta(day))
        review_running_campaigns()
        run_jobs()
        cast.trial.refresh_from_db()
        return runs.summary_for(cast.owner, cast.trial)

    return move_to


def told(user, kind):
    return list(Notice.objects.filter(user=user, kind=kind).values_list("text", flat=True))


def test_a_buoy_that_falls_silent_fails_with_no_upload(cast, clock):
    clock(7)
    cast.analyse(days=7)
    assert clock(8.2).outlook.stage2 == "on_track" and not Notice.objects.exists()
    assert clock(8.3).stopped == ("device", "reference")
    # A month may lose 3 days, and the verdict waits 48 hours for late records.
    assert clock(11.9).verdict.stage2 == "incomplete"
    assert clock(12.5).verdict.stage2 == "fail"
    assert "Stage 2 is now “fail”" in told(cast.viewer, "verdict_changed")[0]
    assert not Notice.objects.filter(user=cast.outsider).exists()


def test_full_coverage_is_announced_once(cast, clock):
    for day in (4, 5, 6):
        clock(day)
        cast.analyse(days=day)
        assert len(told(cast.owner, "coverage_complete")) == (day > 4)


def test_mail_goes_to_those_who_want_it(cast, settings, mailoutbox):
    settings.MOORLINE_EMAIL = True
    cast.viewer.email_notices = False
    cast.viewer.save()
    campaigns.update_campaign(cast.trial, name="Two\nlines", simulated=True, by=cast.owner)
    cast.analyse()
    cast.analyse(slope=1.1)
    wanting = [cast.oem.email, cast.owner.email, cast.verifier.email]
    assert sorted(mail.to[0] for mail in mailoutbox) == wanting
    assert mailoutbox[0].subject == "Verdict changed: Two lines (simulated)"
    assert f"/trials/{cast.trial.pk}/" in mailoutbox[0].body
    assert not Notice.objects.filter(email_due=True).exists()


def news(user):
    """Each notice that the user sees, oldest first, once its link is known to open for them."""
    found = [(n.text, n.get_absolute_url()) for n in Notice.objects.visible_to(user).order_by("pk")]
    assert all(Reader(user).get(link).status_code == 200 for _, link in found)
    return found


def test_an_organisation_hears_that_it_was_added_to_a_campaign_and_removed(cast):
    row = participants.add_participant(cast.trial, cast.outsider_org, "verifier", by=cast.owner)
    added = "Outsider Ltd was added to this trial as a verifier."
    assert news(cast.outsider) == [(added, cast.trial.get_absolute_url())]
    participants.remove_participant(row, by=cast.owner)
    removed = f"Outsider Ltd no longer takes part in “{cast.trial}” as a verifier."
    assert news(cast.outsider) == [(removed, "/")]
    assert news(cast.owner) == []


def test_an_organisation_hears_that_it_was_given_a_dossier_and_lost_it(cast):
    row = evidence.share(cast.device_type, cast.outsider_org, "viewer", by=cast.owner)
    evidence.share(cast.device_type, cast.outsider_org, "viewer", by=cast.owner)
    given = "Owner Ltd shared this dossier with Outsider Ltd, to read."
    assert news(cast.outsider) == [(given, f"/types/{cast.device_type.pk}/")]
    evidence.unshare(row, by=cast.owner)
    lost = "Owner Ltd no longer shares the dossier of Petrel with you."
    assert news(cast.outsider) == [(lost, "/types/")]


def test_a_lost_grant_leads_to_the_campaign_that_needs_another_calibration(cast):
    own = {"owner": cast.outsider_org}
    device_type = cast.keep(DeviceType, name="Tern", maker=cast.oem_org, **own)
    unit = cast.keep(Unit, device_type=device_type, serial="T-1", **own)
    site = cast.keep(Site, name="Bank", **own)
    later = campaigns.create_campaign(name="Later", unit=unit, site=site, by=cast.outsider, **own)
    grant = chain.grant(cast.trial, cast.outsider_org, by=cast.owner)
    chain.link_stage_one(later, cast.trial, by=cast.outsider)
    chain.revoke(grant, by=cast.owner)
    given, withdrawn, unlinked = news(cast.outsider)
    assert f"Calibration {cast.trial.pk} (private)" in given[0] and "withdrew" in withdrawn[0]
    assert cast.trial.name not in str([given, withdrawn, unlinked])
    assert unlinked[1] == f"/trials/{later.pk}/uncertainty/settings/"


@pytest.mark.parametrize(
    ("kind", "page"),
    [("review", "review/"), ("alarm_raised", "health/"), ("released_change", "history/")],
)
def test_a_notice_leads_to_the_page_where_its_reader_acts(cast, kind, page):
    notices.notify(cast.trial, [cast.verifier], kind, "News")
    assert news(cast.verifier) == [("News", f"/trials/{cast.trial.pk}/{page}")]
