from datetime import timedelta

from django.contrib.auth import authenticate
from django.utils import timezone

from campaigns.accounts.models import User
from campaigns.demo.load import load_demo
from campaigns.jobs.models import Job
from campaigns.trials import runs, tasks
from campaigns.trials.board import board
from campaigns.trials.models import Campaign
from campaigns.trials.services.campaigns import reanalyse


def summary(serial):
    trial = Campaign.objects.get(name=f"Shearwater {serial} at North Bank")
    return runs.summary_for(User.objects.get(username="demo-viewer"), trial)


def fleet():
    rows = board(User.objects.get(username="demo-viewer"), Campaign.objects.all())
    buoys = [row for row in rows if row.campaign.name.startswith("Turnstone")]
    return [([alarm.code for alarm in row.alarms], row.data_age_h) for row in buoys]


def test_the_demo_loads_once_and_shows_the_same_a_year_later(db, run_jobs, monkeypatch):
    passwords = load_demo()
    assert len(passwords) == 4
    assert all(authenticate(username=name, password=word) for name, word in passwords.items())
    assert not Job.objects.exclude(state="done").exists()
    assert not any(campaign.stale for campaign in Campaign.objects.all())
    assert all(c.simulated or c.settings.get("bins") for c in Campaign.objects.all())
    assert summary("S-01").verdict.stage3 == "pass"
    assert summary("S-02").heights_passing == {"stage2": 4, "stage3": 0}
    running = summary("S-03")
    assert (running.outlook.stage2, running.days_left) == ("on_track", 71)

    planted = [["silent", "housekeeping"], ["adrift"], ["compass"], ["height_lost"], []]
    buoys = fleet()
    assert [codes for codes, _ in buoys] == planted

    count = Campaign.objects.count()
    assert load_demo() == {} and Campaign.objects.count() == count

    later = timezone.now() + timedelta(days=365)
    monkeypatch.setattr(timezone, "now", lambda: later)
    tasks.review_running_campaigns()
    reanalyse(Campaign.objects.get(name__contains="Shearwater S-03"), by=None)
    run_jobs()
    assert summary("S-03") == running and summary("S-03").days_left == 71
    assert fleet() == buoys
