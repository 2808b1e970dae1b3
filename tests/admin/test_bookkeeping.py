"""A trial office's daily work in the admin panel."""

import json
import re
from datetime import UTC, datetime
from unittest.mock import patch

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from campaigns.accounts import invitations
from campaigns.accounts.models import AuditEntry, Invitation, User
from campaigns.errors import InputError
from campaigns.fleet.models import DeviceType, LidarFit, Reference, Site, Unit
from campaigns.jobs.models import Job
from campaigns.trials.models import Campaign, Event, Run, Upload, Waiver
from tests.admin.forms import act, address, submit
from tests.cast import wind_csv


@pytest.fixture
def office(client, cast):
    client.force_login(cast.owner)
    return client


def test_a_change_is_audited_with_who_why_and_both_values(office, cast):
    page = address(Site, "change", cast.site.pk)
    assert submit(office, page, water_depth_m="31", change_reason="Survey").status_code == 302
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.channel, entry.reason) == (cast.owner, "admin", "Survey")
    assert entry.changes == [("water_depth_m", None, 31.0)]
    assert "Survey" in office.get(address(Site, "history", cast.site.pk)).text


def test_a_new_campaign_gets_its_owner_participants_and_events(office, cast):
    typed = {"name": "Autumn", "unit": cast.unit.pk, "site": cast.site.pk}
    typed |= {"reference": cast.reference.pk, "purposes": ["unit"]}
    typed |= {"participants-TOTAL_FORMS": 1, "participants-0-role": "verifier"}
    typed |= {"participants-0-organisation": "verifier ltd", "events-TOTAL_FORMS": 1}
    typed |= {"events-0-kind": "outage", "events-0-start_0": "2024-03-02"}
    typed |= {"events-0-start_1": "08:00", "events-0-end_0": "2024-03-02"}
    typed |= {"events-0-end_1": "09:00"}
    assert submit(office, address(Campaign, "add"), **typed).status_code == 302
    made = Campaign.objects.get(name="Autumn")
    roles = [(p.organisation, p.role) for p in made.participants.all()]
    assert roles == [(cast.owner_org, "owner"), (cast.verifier_org, "verifier")]
    assert made.events.get().start == datetime(2024, 3, 2, 8, tzinfo=UTC)


def test_a_refused_inline_keeps_nothing_and_says_why(office, cast):
    typed = {"name": "Autumn", "unit": cast.unit.pk, "site": cast.site.pk}
    typed |= {"participants-TOTAL_FORMS": 1, "participants-0-role": "verifier"}
    answer = submit(
        office, address(Campaign, "add"), **typed, **{"participants-0-organisation": "Oem Ltd"}
    )
    assert "cannot both supply the device and verify it" in answer.text
    assert not Campaign.objects.filter(name="Autumn").exists()


def test_changed_settings_give_a_new_run(office, cast, run_jobs):
    cast.analyse()
    page = address(Campaign, "change", cast.trial.pk)
    assert submit(office, page, settings='{"criteria": "dnv-2020"}').status_code == 302
    run_jobs()
    cast.trial.refresh_from_db()
    assert cast.trial.latest_run.result.criteria.name == "dnv-2020"


def test_a_figure_that_is_typed_over_is_no_longer_cited_as_its_file(office, cast):
    page = address(Campaign, "change", cast.trial.pk)
    for percent, cited in ((1.5, "Report 7 (file u.csv)"), (0.5, "Report 7")):
        known = {"constant_pct": percent, "source": "Report 7 (file u.csv)"}
        submit(office, page, settings=json.dumps({"uncertainty": {"reference": known}}))
        cast.trial.refresh_from_db()
        assert cast.trial.settings["uncertainty"]["reference"] == known | {"source": cited}


def test_saving_a_campaign_unchanged_changes_nothing(office, cast):
    cast.analyse()
    before = cast.trial.revision, AuditEntry.objects.count()
    assert submit(office, address(Campaign, "change", cast.trial.pk)).status_code == 302
    cast.trial.refresh_from_db()
    assert (cast.trial.revision, AuditEntry.objects.count()) == before


def test_a_mistyped_setting_is_named(office, cast):
    page = address(Campaign, "change", cast.trial.pk)
    answer = submit(office, page, settings='{"critera": "dnv-2020"}')
    assert answer.status_code == 200 and "critera" in str(answer.context["errors"])


def test_a_maker_without_an_account_is_entered_by_name(office, cast):
    typed = {"name": "Tern", "maker": "Tern AS", "confirm": "new_organisation:Tern AS"}
    assert submit(office, address(DeviceType, "add"), **typed).status_code == 302
    assert DeviceType.objects.get(name="Tern").maker.name == "Tern AS"


UNITS = [
    "type,serial,lidar_type,lidar_serial,fitted,removed,notes",
    "Petrel,P-02,Beam,L-1,2024-02-01,2025-01-15,",
    "Petrel,P-02,Beam,L-2,2025-01-15,,",
    "petrel,007,,,,,In the yard",
]


def _import(client, model, content, **answers):
    file = SimpleUploadedFile("table.csv", content)
    return client.post(address(model, "import"), {"file": file} | answers, follow=True)


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(UNITS).encode(),
        ("Our fleet\r\n\r\n" + "\r\n".join(UNITS).replace(",", ";")).encode("utf-8-sig"),
        "\r\n".join(UNITS).replace(",", "\t").encode("utf-16"),
    ],
    ids=["clean", "semicolons and a title", "Excel's Unicode text"],
)
def test_units_are_imported_once_with_their_lidars(office, cast, content):
    cast.keep(DeviceType, name="Beam", kind="lidar", maker=cast.oem_org)
    owner = cast.owner_org.pk
    assert "Added 4 units and 2 fitted lidars." in _import(office, Unit, content, owner=owner).text
    assert "Nothing was added or changed." in _import(office, Unit, content, owner=owner).text
    assert Unit.objects.get(serial="007").notes == "In the yard"
    swap = datetime(2025, 1, 15, tzinfo=UTC)
    fits = [(fit.lidar.serial, fit.start, fit.end) for fit in LidarFit.objects.all()]
    assert fits == [("L-1", datetime(2024, 2, 1, tzinfo=UTC), swap), ("L-2", swap, None)]


FITS = "type,serial,lidar_type,lidar_serial,fitted,removed\n"


@pytest.fixture
def import_fits(office, cast):
    cast.keep(DeviceType, name="Beam", kind="lidar", maker=cast.oem_org)
    return lambda text: _import(office, Unit, text.encode(), owner=cast.owner_org.pk).text


def test_an_import_counts_what_it_changes_in_any_order_of_rows(import_fits):
    assert "Added 1 unit and 1 fitted lidar." in import_fits(
        FITS + "Petrel,P-01,Beam,L-1,2024-02-01,"
    )
    swap = "Petrel,P-01,Beam,L-2,2025-01-15,\nPetrel,P-01,Beam,L-1,2024-02-01,2025-01-15"
    assert "Added 1 unit and 1 fitted lidar. Changed 1 fitted lidar." in import_fits(FITS + swap)


def test_an_import_refuses_two_lidars_aboard_at_once(import_fits):
    both = "Petrel,P-01,Beam,L-1,2024-02-01,2025-01-16\nPetrel,P-01,Beam,L-2,2025-01-15,"
    assert "line 3: Petrel P-01 carries Beam L-1 at that time" in import_fits(FITS + both)
    assert not LidarFit.objects.exists()


def test_an_import_names_the_columns_and_notes_that_it_leaves_out(office, cast, import_fits):
    answer = import_fits("type,serial,colour,notes\nPetrel,P-01,Red,Old\nPetrel,P-01,Red,New")
    assert re.search(
        "Changed 1 unit.*Not read: .{1,6}colour.*Line 3: Petrel P-01 has other", answer, re.S
    )
    events = b"kind,start,end,comment\noutage,2024-03-02 08:00,2024-03-02 09:00,Ice"
    assert re.search(
        "Not read: .{1,6}comment", _import(office, Event, events, campaign=cast.trial.pk).text
    )


def test_an_import_points_out_another_spelling_of_a_known_unit(import_fits):
    answer = import_fits("type,serial\nPetrel,p 01\nPetrel,P-02\nPetrel,P02\nPetrel,P-02")
    twins = re.findall(
        r"Petrel ([^<>]*) was added, although Owner Ltd keeps a unit “(.*?)”", answer
    )
    assert twins == [("p 01", "Petrel P-01"), ("P02", "Petrel P-02")]


def test_one_bad_row_is_named_and_nothing_is_imported(office, cast):
    content = b"type,serial\nPetrel,P-02\nAlbatross,A-01\n"
    answer = _import(office, Unit, content, owner=cast.owner_org.pk)
    assert re.search(r"table.csv.{1,10}line 3.*Albatross", answer.text)
    assert Unit.objects.count() == 1


@pytest.mark.parametrize(
    "content",
    [
        b"kind,start,end,reason\nexcluded,2024-03-02 09:00+01:00,2024-03-02 10:00+01:00,Ice",
        b"Sensor,Start,Stop,Reason\nAll,2024-03-02 08:00,2024-03-02 09:00,Ice",
    ],
    ids=["own table", "brightwind log"],
)
def test_events_are_imported(office, cast, content):
    cast.analyse()
    assert "Added 1 event." in _import(office, Event, content, campaign=cast.trial.pk).text
    event = cast.trial.events.get()
    assert (event.kind, event.start) == ("excluded", datetime(2024, 3, 2, 8, tzinfo=UTC))


def test_uploads_are_withdrawn_and_reinstated_in_bulk(office, cast):
    rows = [cast.upload("device", wind_csv(days=days)) for days in (1, 2)]
    assert "Withdraw uploads" in act(office, Upload, "withdraw", rows).text
    assert "Withdrew 2 uploads" in act(office, Upload, "withdraw", rows, reason="Wrong buoy").text
    assert not Upload.objects.standing().exists()
    act(office, Upload, "reinstate", rows[:1])
    assert list(Upload.objects.standing()) == rows[:1]


def test_a_retried_analysis_is_made_again(client, cast, run_jobs):
    cast.upload("device", wind_csv())
    with patch("campaigns.trials.pipeline.kpis.assess_kpis", side_effect=InputError("planted")):
        run_jobs()
    client.force_login(cast.operator)
    act(client, Job, "retry_failed", [Job.objects.get(state="failed", error="planted")])
    run_jobs()
    cast.trial.refresh_from_db()
    assert (cast.trial.analysis_error, cast.trial.runs.count()) == ("", 1)


def test_a_participant_is_added_to_many_campaigns(office, cast):
    rows = [cast.trial, cast.new_trial()]
    act(office, Campaign, "add_participant", rows, organisation="Outsider Ltd", role="viewer")
    assert Campaign.objects.visible_to(cast.outsider).count() == 2


def test_only_a_verifier_waives(client, cast):
    typed = {"campaign": cast.trial.pk, "kind": "height", "height_m": 100, "reason": "Shadow"}
    client.force_login(cast.oem)
    assert client.post(address(Waiver, "add"), typed).status_code == 403
    client.force_login(cast.verifier)
    assert client.post(address(Waiver, "add"), typed).status_code == 302
    assert "Verifier Ltd" in Waiver.objects.get().verifier


def test_what_is_in_use_is_not_deleted(office, cast):
    cast.analyse()
    for row in (cast.site, cast.unit, cast.reference, cast.trial):
        office.post(address(type(row), "delete", row.pk), {"post": "yes"})
        assert type(row).objects.filter(pk=row.pk).exists()
    spare = cast.keep(Site, name="Spare")
    office.post(address(Site, "delete", spare.pk), {"post": "yes"})
    assert AuditEntry.objects.first().action == "deleted"
    assert list(Site.objects.all()) == [cast.site]


def test_an_invitation_shows_a_link_that_works_once(office, cast):
    submit(office, address(Invitation, "add"), email="new@example.org")
    secret = re.search(r"/invitations/([\w-]+)/", office.get(address(Invitation)).text)[1]
    user = invitations.accept_as_new(secret, "newcomer", "a long enough phrase")
    assert user.organisation_ids == {cast.owner_org.pk} and not user.is_staff
    assert invitations.find(secret) is None


def test_a_manager_makes_a_password_link_that_opens(office, cast):
    link = re.search(
        r"<code>(.*?)</code>", act(office, User, "make_password_links", [cast.owner]).text
    )
    assert office.get(link[1], follow=True).context["validlink"]


def test_search_and_filters_narrow_the_list(office, cast):
    cast.new_trial(
        "Winter", start=datetime(2020, 1, 1, tzinfo=UTC), end=datetime(2020, 4, 1, tzinfo=UTC)
    )
    for query in ({"q": "wint"}, {"progress": "ended"}):
        found = office.get(address(Campaign), query).context["cl"].result_list
        assert [row.name for row in found] == ["Winter"]


@pytest.mark.parametrize("model", [Campaign, Unit, Reference, Upload, Event, Run, AuditEntry])
def test_a_list_makes_no_query_for_each_row(office, cast, model):
    def add(n):
        unit = cast.keep(Unit, device_type=cast.device_type, serial=f"Q-{n}")
        reference = cast.keep(Reference, name=f"Mast {n}", site=cast.site)
        trial = cast.new_trial(f"Trial {n}", unit=unit, reference=reference)
        day = [datetime(2024, 3, d, tzinfo=UTC) for d in (3, 4)]
        Event.objects.create(campaign=trial, kind="outage", start=day[0], end=day[1])
        if model in (Campaign, Upload, Run):
            cast.analyse(trial, days=1)

    def queries():
        with CaptureQueriesContext(connection) as made:
            assert office.get(address(model)).status_code == 200
        return len(made)

    add(0)
    few = queries()
    add(1), add(2)
    assert queries() == few
