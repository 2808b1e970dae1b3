import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from campaigns.trials.classification import queries, services
from campaigns.trials.classification.models import Classification
from campaigns.trials.services import campaigns, participants
from tests.frontend.reader import Reader
from tests.turbulence.served import classification_trial, fill


@pytest.fixture
def address(cast):
    return f"/types/{cast.device_type.pk}/classification/"


def issue(cast, *trials):
    ids, why = [trial.pk for trial in trials], "Secret trial is short"
    return services.issue(cast.device_type, ids, by=cast.verifier, added_pct=0.5, reason=why)


def test_the_verifier_previews_and_issues_and_the_owner_uses_it(cast, address):
    verifier, owner = Reader(cast.verifier), Reader(cast.owner)
    assert "No classification to show" in owner.open(address).text
    trials = [classification_trial(cast, f"T{n}", n, twin=True) for n in (1, 2)]
    deployment = cast.new_trial("Deployment", reference=None)
    page = owner.open(f"/trials/{deployment.pk}/classification/")
    assert "Not issued" in page.text and "They disagree" in page.text
    slopes = page.plots["slope-wave_height"]["data"]
    assert [(trace["name"], trace["y"]) for trace in slopes[:2]] == [("T1", [1]), ("T2", [2])]
    assert owner.get(f"{address}new/").status_code == 403
    choices = {"trials": [trials[0].pk], "drop.wave_height_max": "Twin"}
    assert "Preliminary class 4.2" in verifier.submit(f"{address}new/", choices).text
    assert (
        "set an added uncertainty"
        in verifier.submit(f"{address}new/", choices | {"issue": ""}).text
    )
    assert not Classification.objects.exists()
    choices |= {"issue": "", "added_pct": "0.4", "reason": "Experience"}
    page = verifier.submit(f"{address}new/", choices)
    for said in ("Preliminary class 4.2", "0.40 %", "Experience", "Not joined in this issue: T2"):
        assert said in page.text
    assert Reader(cast.viewer).post(page.address, {"use": deployment.pk}).status_code == 403
    assert "This issue" in owner.press(page.address, use=deployment.pk).row("Deployment")[1]
    again = verifier.open(f"{address}new/").form("trials")
    assert (again["drop.wave_height_max"], again["added_pct"]) == (["Twin"], ["0.4"])
    fill(cast, trials[0], 1.4)
    assert "Out of date" in owner.open(address).text
    owner.press(address, stop=deployment.pk)
    deployment.refresh_from_db()
    assert queries.held_by(deployment) is None


def test_it_tells_nothing_of_a_trial_that_the_reader_takes_no_part_in(cast, address):
    rival = Reader(cast.outsider)
    shared, secret = (
        classification_trial(cast, "Shared"),
        classification_trial(cast, "Secret", 1.25),
    )
    cast.new_trial("Secret deployment", reference=None)
    row = issue(cast, shared, secret)
    assert {rival.get(a).status_code for a in (address, f"{address}new/")} == {404}
    participants.add_participant(shared, cast.outsider_org, "viewer", by=cast.owner)
    assert rival.get(row.get_absolute_url()).status_code == 404
    assert "issue 1" not in rival.open(address).text
    assert rival.post(address, {"release": secret.pk}).status_code == 404
    assert rival.post(address, {"release": shared.pk}).status_code == 403
    Reader(cast.owner).press(address, release=secret.pk)
    page = rival.open(address)
    assert "issue 1" in page.text and "no part in 1 of its trials" in page.text
    assert "Secret" not in page.response.text
    assert f"/trials/{secret.pk}/" not in page.response.text
    numbers = rival.csv(f"{address}?csv=slope-wave_height")[1:]
    assert [line[0] for line in numbers] == ["Shared", "Joined"]
    assert float(numbers[0][2]) == pytest.approx(1)
    campaigns.update_campaign(secret, by=cast.owner, blind=True)
    assert (
        "Secret"
        not in Reader(cast.oem).open(address).plots["slope-wave_height"]["data"][-2]["name"]
    )


def test_an_earlier_issue_says_that_it_is_replaced(cast, address):
    trial = classification_trial(cast)
    first, _ = issue(cast, trial), issue(cast, trial)
    assert "Replaced" in Reader(cast.viewer).open(first.get_absolute_url()).text
    assert "Replaced" not in Reader(cast.viewer).open(address).text


def test_more_trials_and_campaigns_take_no_more_queries(cast, address):
    owner, trials, counts = Reader(cast.owner), [], []
    for _ in range(3):
        trials.append(classification_trial(cast))
        services.use(cast.new_trial(reference=None), issue(cast, *trials), by=cast.owner)
        with CaptureQueriesContext(connection) as made:
            owner.open(address)
        counts.append(len(made))
    # The second round brings the first notice, which every page then counts.
    assert counts[2] <= counts[1]
