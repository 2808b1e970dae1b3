import json

import pytest
from click.testing import CliRunner
from django.core.exceptions import ValidationError
from PIL import Image

from campaigns.accounts import tokens
from campaigns.accounts.models import AuditEntry, User
from campaigns.analysis.case import run_case
from campaigns.fleet import services as fleet
from campaigns.fleet.models import DeviceType, Unit
from campaigns.maturity.services import evidence
from campaigns.reports.authored import Site
from campaigns.reports.bundle.contents import write_bundle
from campaigns.reports.details import ReportDetails
from campaigns.reports.report_table import read_details
from campaigns.trials import runs
from campaigns.trials.exports.covers import cover_of, details_of, site_of
from campaigns.trials.models import Campaign
from campaigns.trials.permissions import may_verify
from campaigns.trials.services import participants
from moorline.cli import main
from moorline.trialfile import load_case
from tests.cast import wind_csv
from tests.frontend.reader import Reader
from tests.maturity import build

SIDES = '[device]\nfiles = ["device*.csv"]\n[reference]\nfiles = ["reference.csv"]\n'
EVENT = """[[events]]
kind = "maintenance"
start = 2024-03-02T08:00:00Z
end = 2024-03-02T14:00:00Z
"""


def moorline(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "device.csv").write_bytes(wind_csv(slope=1.01))
    (tmp_path / "reference.csv").write_bytes(wind_csv())
    stated = "[uncertainty]\nseparation_m = 0\n[uncertainty.reference]\n"
    (tmp_path / "one.toml").write_text(SIDES + stated + "constant_pct = 2.0\n")
    (tmp_path / "two.toml").write_text(SIDES + EVENT + stated + 'trial = "one.toml"\n')
    return tmp_path


@pytest.fixture
def imported(cast, run_jobs):
    def run(path, *options):
        outcome = moorline("import", path, "--org", "owner ltd", *options)
        assert outcome.exit_code == 0, outcome.output
        run_jobs()
        return runs.run_for(cast.owner, Campaign.objects.get(pk=outcome.stdout.split()[-1]))

    return run


def figures(result):
    """Without the split by earlier stage, which the server discloses only on request."""
    heights = json.loads(result.model_dump_json())["heights"]
    for row in (row for height in heights for row in height["uncertainty"]["bins"]):
        del row["upstream_components"]
    return heights, result.verdict, result.warnings


def test_an_imported_chain_gives_the_command_lines_figures(folder, imported):
    run = imported(folder / "two.toml")
    assert run.campaign.stage_one.name == "one" and run.campaign.events.count() == 1
    assert figures(run.result) == figures(run_case(load_case(folder / "two.toml")).result)


def test_a_lidar_on_land_and_its_position_stay_out_of_other_imports(folder, imported):
    report = "[report]\nfloating = false\nlatitude_deg = 54\nlongitude_deg = 6\n"
    (folder / "land.toml").write_text(SIDES + report)
    on_land, at_sea = (imported(folder / name) for name in ("land.toml", "one.toml"))
    assert site_of(on_land) == Site(latitude_deg=54, longitude_deg=6, floating=False)
    assert site_of(at_sea) == Site(floating=True)
    refused = moorline("import", folder / "land.toml", "--org", "owner ltd", "--type", "Petrel")
    assert "does not float" in refused.output


def test_a_servers_bundle_keeps_its_figures_without_its_stage_one(folder, imported):
    first = imported(folder / "two.toml")
    with (folder / "bundle.zip").open("wb") as file:
        write_bundle(runs.case(first), first.result, ReportDetails(), file)
    second = imported(folder / "bundle.zip")
    assert second.campaign.stage_one is None and second.campaign != first.campaign
    assert second.result == first.result


def test_the_same_bytes_under_two_names_count_at_their_last_place(folder, imported):
    (folder / "device_b.csv").write_bytes(wind_csv(slope=1.2))
    (folder / "device_c.csv").write_bytes(wind_csv(slope=1.01))
    slope = imported(folder / "one.toml").result.heights[0].speed.all.slope
    assert slope == pytest.approx(1.01, abs=1e-5)


def test_waivers_do_not_come_in_through_an_import(folder, imported):
    waiver = '[[waivers]]\nkind = "coverage"\nbins_from_ms = [14]\nreason = "r"\nverifier = "v"\n'
    (folder / "waived.toml").write_text(SIDES + waiver)
    assert imported(folder / "waived.toml").result.waivers == ()
    assert AuditEntry.objects.filter(reason__contains="waivers were left out").exists()


def test_the_fleets_records_can_be_named_and_are_reused(cast, folder, imported):
    options = ("--type", "Petrel", "--unit", "P-01", "--site", "North Platform")
    campaign = imported(folder / "one.toml", *options, "--purpose", "type").campaign
    assert (campaign.unit, campaign.site, campaign.purposes) == (cast.unit, cast.site, ["type"])


def test_the_importer_is_not_taken_for_the_maker_and_can_name_it_later(cast, folder):
    outcome = moorline("import", folder / "one.toml", "--org", "Owner Ltd")
    assert "maker is not named" in outcome.stderr
    campaign = Campaign.objects.get(name="one")
    participants.add_participant(campaign, cast.owner_org, "verifier", by=cast.owner)
    assert may_verify(cast.owner, campaign)

    device_type = campaign.unit.device_type
    device_type.maker = cast.owner_org
    fleet.save(device_type, by=cast.owner)
    assert not may_verify(cast.owner, campaign)
    device_type.maker = cast.oem_org
    with pytest.raises(ValidationError, match="cannot change"):
        fleet.save(device_type, by=cast.owner)


def test_each_maker_has_one_unnamed_type(cast, folder):
    for maker in ("Acme", "Oem Ltd", "Acme"):
        moorline("import", folder / "one.toml", "--org", "Owner Ltd", "--maker", maker)
    made = DeviceType.objects.filter(name__startswith="Unnamed").values_list("name", "maker__name")
    assert list(made) == [("Unnamed type", "Acme"), ("Unnamed type 2", "Oem Ltd")]


def test_a_company_that_calls_itself_the_unnamed_maker_makes_nothing(cast):
    cast.outsider_org.name = "unnamed maker"
    cast.outsider_org.save()
    assert fleet.unnamed_maker(by=None) != cast.outsider_org


def test_the_report_table_of_a_trial_file_reaches_the_servers_report(cast, folder, imported):
    Image.new("RGB", (8, 8)).save(folder / "logo.png")
    texts = {"number": "R-7", "issuer": "Lab", "client": "Bank", "commentary": "Calm."}
    table = "".join(f'{key} = "{text}"\n' for key, text in (texts | {"logo": "logo.png"}).items())
    (folder / "cover.toml").write_text(f"{SIDES}[report]\n{table}")
    cover = cover_of(imported(folder / "cover.toml").campaign)
    assert {key: getattr(cover, key) for key in texts} == texts and cover.logo


def test_a_trial_files_names_reach_the_server_also_through_its_bundle(cast, folder):
    names = {"type": "Tern", "maker": "Acme", "unit": "T-7", "site": "Bank", "reference": "M1"}
    table = "".join(f'{key} = "{name}"\n' for key, name in names.items())
    (folder / "named.toml").write_text(f"{SIDES}[report]\n{table}")
    details = read_details(names, folder / "named.toml")
    case = load_case(folder / "named.toml")
    with (folder / "named.zip").open("wb") as bundle:
        write_bundle(case, run_case(case).result, details, bundle)
    for path, org in (("named.toml", "Owner Ltd"), ("named.zip", "Viewer Ltd")):
        made = Campaign.objects.get(pk=moorline("import", folder / path, "--org", org).stdout)
        found = (made.unit, made.unit.device_type.maker, made.site, made.reference)
        assert list(map(str, found)) == ["Tern T-7", "Acme", "Bank", "M1"]
    (folder / "named.toml").write_text(f'{SIDES}[report]\nmaker = "Acme"')
    assert "all of type, maker and unit" in moorline("verify", folder / "named.toml").stderr


def test_a_signature_says_so_while_the_maker_is_not_named(cast):
    kind = cast.keep(DeviceType, name="Tern", maker=fleet.unnamed_maker(by=None))
    trial = cast.new_trial(unit=cast.keep(Unit, device_type=kind, serial="T-1"))
    step = build.sign(cast, cast.analyse(trial, days=0.1))
    details = details_of(step.run, cover_of(trial), build.review_of(trial).signed(step), cast.owner)
    told = "cannot tell whether a verifier is independent"
    assert told in dict(details.facts)["Independence"]
    for page in ("review/", f"/types/{kind.pk}/"):
        assert told in Reader(cast.owner, trial).open(page).text


def test_a_type_whose_dossier_is_shared_is_used_and_not_copied(cast, folder):
    evidence.share(cast.device_type, cast.outsider_org, "viewer", by=cast.owner)
    for org, shared in (("Outsider Ltd", True), ("Viewer Ltd", False)):
        pk = moorline("import", folder / "one.toml", "--org", org, "--type", "petrel").stdout
        assert (Campaign.objects.get(pk=pk).unit.device_type == cast.device_type) == shared


def test_an_unreadable_file_is_named_and_no_trial_is_made(db, folder):
    (folder / "reference.csv").write_bytes(b"")
    outcome = moorline("import", folder / "two.toml", "--org", "Acme")
    assert outcome.exit_code == 2 and "reference.csv" in outcome.stderr
    assert not Campaign.objects.exists()


def test_a_stray_file_in_a_glob_spoils_neither_a_bundle_nor_an_import(folder, imported):
    (folder / "device-notes.csv").write_text("Read me first\n")
    verified = moorline("verify", folder / "one.toml", "--out", folder / "out")
    assert "NOT READ: device-notes.csv" in verified.output
    assert moorline("reproduce", folder / "out" / "bundle.zip").exit_code == 0
    uploads = imported(folder / "one.toml").campaign.uploads
    assert [upload.name for upload in uploads.filter(state="failed")] == ["device-notes.csv"]


def test_adduser_prints_a_working_password_and_the_token_last(db):
    lines = moorline("adduser", "ann", "--org", "Acme", "--token").stdout.splitlines()
    ann = User.objects.get()
    assert ann.check_password(lines[1].removeprefix("Password: ")) and ann.is_staff
    assert tokens.authenticate(lines[-1]).user == ann


def test_adduser_leaves_an_existing_user_their_password_and_makes_one_manager(db):
    moorline("adduser", "ann", "--org", "Acme")
    before = User.objects.get().password
    assert "Password" not in moorline("adduser", "ann", "--org", "ACME").stdout
    assert User.objects.get().password == before
    assert "bob is a member of Acme" in moorline("adduser", "bob", "--org", "acme").stdout
    assert moorline("adduser", "no spaces", "--org", "Acme").exit_code == 2
