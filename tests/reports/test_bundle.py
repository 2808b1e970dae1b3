"""A bundle is recomputed, or says what is wrong with it."""

import io
import json
import random
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from campaigns.analysis.case import run_case
from campaigns.analysis.result.trial import Result
from campaigns.errors import InputError
from campaigns.readers.files.originals import from_bytes
from campaigns.reports.bundle import archive
from campaigns.reports.bundle.archive import Archive
from campaigns.reports.bundle.contents import read_bundle
from campaigns.reports.bundle.recipes import recipe_of
from campaigns.reports.bundle.reproduce import ResultComparison, reproduce
from campaigns.reports.details import ReportDetails
from campaigns.reports.images import clean_logo
from moorline.cli import main
from tests.analysis.build import DAY, assess, period, wind
from tests.cast import wind_csv
from tests.readers.files import TEXTS
from tests.reports import reading
from tests.reports.trials import STATED, analysed, bundle

FROZEN = Path(__file__).with_name("bundle-format-1.zip")
DEVICE = "originals/device/0001-buoy.csv"
STAGE = ("settings.json", "inputs.json", DEVICE, "originals/reference/0001-mast.csv")
MEMBERS = (
    *("README.txt", "result.json", "versions.json", "report.json", "logo.png", "manifest.json"),
    *STAGE,
    *(f"upstream/{name}" for name in STAGE),
)


@pytest.fixture(scope="module")
def outcome():
    days = {"device": wind_csv(days=1, slope=1.01), "reference": wind_csv(days=1)}
    earlier = analysed(**days, uncertainty=STATED)
    return analysed(**days, upstream=earlier.case, uncertainty={"separation_m": 0})


@pytest.fixture(scope="module")
def packed(outcome):
    return bundle(outcome, ReportDetails(logo=clean_logo(reading.picture(), "logo.png")))


@pytest.fixture
def files(packed):
    return reading.members(packed)


def check(content):
    return reproduce(io.BytesIO(content), "bundle.zip")


def edited(files, member, change):
    """With one JSON member changed and a manifest to match."""
    document = json.loads(files[member])
    change(document)
    return reading.resealed(files | {member: json.dumps(document).encode()})


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def test_a_chain_reproduces_exactly_and_packs_alike_each_time(outcome, packed, files):
    found = check(packed)
    assert (found.identical, found.noisy, found.other_versions) == (True, 0, ())
    assert set(files) == set(MEMBERS)
    assert files[DEVICE] == wind_csv(days=1, slope=1.01)
    assert bundle(outcome) == bundle(outcome)


@pytest.mark.parametrize("member", MEMBERS)
def test_one_changed_byte_is_reported_by_name(files, member):
    size = len(files[member])
    for at in (0, size // 2, size - 1):
        (finding,) = check(reading.zipped(files | {member: flipped(files[member], at)})).findings
        assert finding.startswith(f"{member}: changed")


def test_no_byte_of_the_manifest_can_change_unseen(files):
    manifest, few = files["manifest.json"], {"README.txt": files["README.txt"]}
    for at in range(len(manifest)):
        changed = reading.zipped(few | {"manifest.json": flipped(manifest, at)})
        (fault,) = Archive(io.BytesIO(changed), "bundle.zip").faults()
        assert fault.startswith("manifest.json: changed"), at


def test_damage_to_the_zip_file_itself_is_named_or_harmless(packed, files):
    directory = packed.index(b"PK\x01\x02")
    chance = random.Random(1)
    places = chance.sample(range(directory), 100) + chance.sample(
        range(directory, len(packed)), 200
    )
    named = 0
    for at in places:
        try:
            opened = Archive(io.BytesIO(flipped(packed, at)), "bundle.zip")
            faults = opened.faults()
        except InputError:
            continue
        named += bool(faults)
        assert faults or all(opened.read(name) == content for name, content in files.items())
    assert named > 100


def test_missing_extra_and_repeated_members_are_named(files):
    del files[DEVICE]
    content = io.BytesIO(reading.zipped(files | {"../notes.txt": b""}))
    with zipfile.ZipFile(content, "a") as zipped, pytest.warns(UserWarning, match="Duplicate"):
        zipped.writestr("result.json", files["result.json"])
    assert set(check(content.getvalue()).findings) == {
        f"{DEVICE}: missing",
        "../notes.txt: not in the manifest",
        "result.json: present 2 times",
    }


def test_an_oversized_member_is_named_and_neither_packed_nor_unpacked(outcome, files, monkeypatch):
    content = reading.zipped(files | {"zeros": bytes(3 * 2**20)})
    with pytest.raises(InputError, match=r"largest member: zeros\) unpacks to over 2 MB"):
        Archive(io.BytesIO(content), "bundle.zip", most_bytes=2 * 2**20)
    monkeypatch.setattr(archive, "MEMBER_BYTES", 2**20)
    with pytest.raises(InputError, match="zeros unpacks to over 1 MB"):
        check(content)
    with pytest.raises(InputError, match="zeros unpacks to over 1 MB"):
        reading.resealed({"zeros": bytes(2**20 + 1)})


def test_a_bundle_that_a_file_manager_packed_again_is_identical(files):
    litter = {"bundle/": b"", "bundle/.DS_Store": b"x", "__MACOSX/bundle/._result.json": b"x"}
    again = {f"bundle/{name}": content for name, content in files.items()}
    assert check(reading.zipped(litter | again)).identical


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no ZIP file"),
        (reading.zipped({}), "no manifest"),
        (reading.zipped({"a": b""}), "no manifest"),
    ],
)
def test_what_is_no_bundle_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        check(content)


def test_an_edited_result_is_named_even_under_a_new_manifest(files):
    def flatter(result):
        result["heights"][0]["speed"]["all"]["slope"] = 1.0

    (finding,) = check(edited(files, "result.json", flatter)).findings
    assert "heights[0].speed.all.slope is 1.0 in the bundle, and 1.0" in finding


@pytest.mark.parametrize("member", ["settings.json", "upstream/settings.json"])
def test_edited_settings_of_any_stage_change_the_figures(files, member):
    content = edited(files, member, lambda keys: keys["uncertainty"].update(mounting_pct=3))
    assert not check(content).identical


def test_only_the_last_digits_may_differ(files):
    def nudged(by):
        def change(result):
            result["heights"][0]["speed"]["all"]["slope"] *= 1 + by

        return check(edited(files, "result.json", change))

    assert (nudged(1e-13).identical, nudged(1e-13).noisy) == (True, 1)
    assert not nudged(1e-7).identical


def test_another_version_may_lack_a_new_key_but_no_verdict_or_warning(files):
    def without(*keys):
        def change(result):
            result["software"] = "0.0.1"
            for key in keys:
                del result[key]

        return check(edited(files, "result.json", change))

    assert (without("shear").identical, without("shear").uncompared) == (True, ("shear",))
    assert all(not without(key).identical for key in ("verdict", "warnings", "heights"))


def test_an_earlier_versions_run_reproduces_when_it_is_packed_after_an_upgrade():
    settings = {"uncertainty": {"separation_m": 0}, "sensitivity": {"slope": "tno"}}
    outcome = analysed(upstream=analysed(uncertainty=STATED).case, **settings)
    stored = outcome.result.model_dump(mode="json") | {"software": "0.0.1"}
    del stored["heights"][0]["distribution_records"]
    found = check(bundle(replace(outcome, result=Result.model_validate(stored))))
    assert (found.findings, found.uncompared) == ((), ("distribution_records",))
    assert found.other_versions[0].startswith("moorline 0.0.1 then")


@pytest.mark.parametrize(("steps", "same"), [(1, True), (2, False)])
def test_a_rounded_figure_may_tip_over_by_one_step(files, steps, same):
    def tipped(result):
        result["heights"][0]["direction"]["circular_mean_deg"] += steps / 1000

    assert check(edited(files, "result.json", tipped)).identical == same


def test_an_empty_list_may_be_absent_but_no_other(files):
    assert check(edited(files, "result.json", lambda result: result.pop("waivers"))).identical
    assert not check(edited(files, "result.json", lambda result: result.pop("warnings"))).identical


def test_inputs_may_name_only_their_own_members(files):
    content = edited(files, "inputs.json", lambda i: i["device"][0].update(member="README.txt"))
    with pytest.raises(InputError, match=r"inputs\.json must name each of its originals"):
        check(content)


def test_a_file_that_grew_after_its_analysis_is_not_packed():
    outcome = analysed()
    case = replace(outcome.case, device=(from_bytes("buoy.csv", wind_csv(days=2)),))
    with pytest.raises(InputError, match=r"buoy\.csv.*has changed since it was analysed"):
        bundle(replace(outcome, case=case))


def test_a_newer_format_is_refused(files, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(archive, "FORMAT", 2)
        content = reading.resealed(files)
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        check(content)
    with pytest.raises(InputError, match=r"settings\.json cannot be read.*newer Moorline"):
        check(edited(files, "settings.json", lambda keys: keys.update(format=2)))


def test_a_format_1_bundle_keeps_opening_and_giving_its_figures():
    """One day in which the device reads 1 % high, on a stage one that is given as its table."""
    with FROZEN.open("rb") as file:
        opened = Archive(file, FROZEN.name)
        assert opened.faults() == []
        found = read_bundle(opened)
        (height,) = run_case(found.case).result.heights
    (stored,) = found.result["heights"]
    assert height.speed.all.slope == pytest.approx(stored["speed"]["all"]["slope"])
    assert height.speed.all.slope == pytest.approx(1.01, abs=1e-5)
    totals = [each["u_ms"] for each in stored["uncertainty"]["bins"]]
    assert any(totals) and [each.u_ms for each in height.uncertainty.bins] == pytest.approx(
        totals, 0.01
    )
    assert (found.details.number, found.details.signatures[0].name) == ("R-1", "A. Verifier")


@pytest.fixture(scope="module")
def first_release():
    """Made by Moorline 0.1.0: ten simulated days with a gap, and 2 % of noise on the reference."""
    return reading.members(FROZEN.with_name("bundle-0.1.0-sensitivity.zip").read_bytes())


def test_the_first_releases_bundle_reproduces_by_its_own_recipe(first_release):
    stored = json.loads(first_release["result.json"])
    assert "shear" in stored["sensitivity"]["significant"]
    assert stored["reliability"]["unscheduled_outages"] == 0
    found = check(reading.zipped(first_release))
    assert (found.findings, found.reworded) == ((), ())
    assert any(line.startswith("The device has no valid") for line in found.later_warnings)
    claimed_newer = edited(first_release, "result.json", lambda r: r.update(software="0.2.0"))
    assert any("shear.slope" in finding for finding in check(claimed_newer).findings)


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        (lambda r: r.update(headline="All is well"), "The bundle says “All is well”"),
        (lambda r: r["warnings"][0].update(message="All is well"), "warns: All is well"),
        (lambda r: r["warnings"].pop(0), "The bundle lacks: "),
    ],
)
def test_other_text_in_another_releases_bundle_is_said_first(
    first_release, tmp_path, change, shown
):
    (path := tmp_path / "bundle.zip").write_bytes(edited(first_release, "result.json", change))
    done = CliRunner().invoke(main, ["reproduce", str(path)])
    first, _, listed, *_ = done.stdout.splitlines()
    assert (done.exit_code, first) == (0, "identical figures, but the text differs")
    assert shown in listed


def test_a_list_that_is_written_another_way_is_no_other_text():
    result = analysed().result
    now = result.model_copy(update={"headline": "At 40 and 60 m, short at 2–5 m/s"})

    def reworded(headline):
        stored = result.model_dump(mode="json") | {"software": "9.0", "headline": headline}
        return ResultComparison(stored, now).reworded

    assert not reworded("At 40, 60 m, short at 2–3, 3–4, 4–5 m/s")
    assert reworded("At 40, 60 m, short at 2–3, 4–5 m/s")


def test_across_releases_figures_and_users_text_must_agree(first_release):
    for change in (
        lambda r: r["verdict"].update(stage2="pass"),
        lambda r: r.update(name="Another trial"),
        lambda r: r["reliability"].update(unscheduled_outages=1),
        lambda r: r["sensitivity"]["heights"][0]["variables"]["shear"].update(slope=0.1),
    ):
        assert not check(edited(first_release, "result.json", change)).identical


def test_the_first_release_took_a_campbell_loggers_stamps_as_starts():
    """Its files here are stamped from 00:10, which is the end of the record from 00:00."""
    case = analysed(TEXTS["Campbell TOA5"].encode(), reference=False).case
    then = recipe_of("0.1.0").case(case)
    starts = [f"{run_case(each).result.period.start:%H:%M}" for each in (then, case)]
    assert starts == ["00:10", "00:00"]


@pytest.mark.parametrize(
    ("more", "then"),
    [
        ({}, "Meets Stage 2 availability at 1 of 2 heights; 200 m fails"),
        (
            {"as_of": period(DAY)["end"]},
            "On track for Stage 2 availability at 1 of 2 heights; 200 m fails",
        ),
    ],
)
def test_the_first_releases_headline_opened_with_the_heights_that_pass(more, then):
    columns = wind(DAY, 100) | wind(DAY, 200)
    columns["speed@200"][: DAY // 2] = float("nan")
    result = assess(columns, **period(2 * DAY if more else DAY), **more).model_dump(mode="json")
    assert result["headline"].startswith("Fails Stage 2 availability at 1 of 2 heights")
    assert recipe_of("0.1.0").result(result)["headline"].startswith(then)


def test_within_one_release_every_sentence_must_agree(files):
    assert not check(
        edited(files, "result.json", lambda r: r.update(headline="All is well"))
    ).identical
