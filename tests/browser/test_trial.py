"""A trial from signing in to its verdict."""

import base64
import json
import re

from click.testing import CliRunner
from playwright.sync_api import expect

from campaigns.fleet.models import Reference
from campaigns.trials.models import Campaign, Event, Upload
from moorline.cli import main
from tests.cast import PASSWORD, wind_csv
from tests.needs import sample

_DROP = """(zone, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([atob(text)], name));
  zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def drop(page, side, files):
    zone = page.locator(".drop", has_text=f"the {side}’s files")
    with page.expect_navigation():
        zone.evaluate(_DROP, [(n, base64.b64encode(data).decode()) for n, data in files.items()])


def choose(page, side, path):
    with page.expect_navigation():
        page.get_by_label(f"Drop the {side}’s files here").set_input_files(path)


def test_a_new_user_goes_from_signing_in_to_a_verdict_with_plots(cast, visitor):
    page = visitor.page
    visitor.open("/")
    page.get_by_label("Username").fill("outsider")
    page.get_by_label("Password").fill(PASSWORD)
    visitor.press("Sign in")
    visitor.press("New trial")
    typed = {
        "Name": "Skua at South Bank",
        "Serial number": "K-9",
        "Name of the type": "Skua",
        "Maker": "Skua Marine",
        "Name of the site": "South Bank",
        "Name of the reference": "South mast",
    }
    for label, value in typed.items():
        page.get_by_label(label, exact=True).fill(value)
    visitor.press("Create the trial")
    page.get_by_label("Add “Skua Marine” as a new organisation").check()
    visitor.press("Create the trial")
    drop(page, "device", {"buoy.csv": wind_csv(slope=1.025)})
    plain = wind_csv().replace(b"speed@100", b"Spd100m").replace(b"direction@100", b"Vane")
    drop(page, "reference", {"mast.csv": plain})
    visitor.finish_jobs()

    visitor.press("Answer it for the reference")
    expect(page.get_by_label("Read Spd100m as")).to_have_value("speed@100")
    page.get_by_label("Read Vane as").fill("direction@100")
    page.get_by_label("A timestamp marks").select_option("start")
    visitor.press("Confirm and read again")
    visitor.finish_jobs()
    visitor.press("See the result")
    expect(page.locator(".headline")).to_contain_text("Meets Stage 2 at 100 m; for Stage 3")
    page.locator("td.fail a").click()
    page.wait_for_url("**/speed/?height=100#scatter")
    assert visitor.plots() == 6
    assert page.locator("#scatter .scatterlayer .point").count() == 7 * 144
    with page.expect_download() as saved:
        page.locator("#scatter").get_by_role("link").click()
    assert saved.value.suggested_filename == "scatter.csv"

    address = Campaign.objects.get(name=typed["Name"]).get_absolute_url()
    visitor.sign_in(cast.owner)
    assert page.request.get(address).status == 404


def test_many_files_arrive_in_the_order_of_their_names(cast, visitor):
    visitor.sign_in(cast.oem)
    visitor.open(f"/trials/{cast.trial.pk}/uploads/")
    names = [f"day-{number:03}.csv" for number in range(120)]
    drop(visitor.page, "device", {name: name.encode() for name in reversed(names)})
    expect(visitor.page.get_by_role("heading", name="120 uploads")).to_be_visible()
    assert list(Upload.objects.values_list("name", flat=True)) == names


def drag_across_second_quarter(page):
    area = page.locator("#speed .nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 60, steps=4)
    page.mouse.up()
    expect(page.get_by_label("Start (UTC)")).to_have_value(re.compile("2024-03-0[12]"))


def test_an_exclusion_is_drawn_on_the_time_series(cast, visitor):
    page = visitor.page
    visitor.sign_in(cast.verifier)
    visitor.open(f"/trials/{cast.analyse(days=4).pk}/data/")
    drag_across_second_quarter(page)
    page.get_by_label("Reason").fill("Ice")
    visitor.press("Record the event")
    visitor.finish_jobs()
    event = Event.objects.get()
    hours = [
        moment.day * 24 + moment.hour + moment.minute / 60 for moment in (event.start, event.end)
    ]
    assert [round(hour) for hour in hours] == [48, 72]
    expect(page.locator("#speed .legend")).to_contain_text("Excluded")


def test_a_period_typed_after_a_drag_is_the_one_shown_and_recorded(cast, visitor):
    page = visitor.page
    visitor.sign_in(cast.verifier)
    visitor.open(f"/trials/{cast.analyse(days=4).pk}/data/")
    drag_across_second_quarter(page)
    page.get_by_label("To (UTC)").fill("2024-03-02 12:00")
    expect(page.get_by_label("End (UTC)")).to_have_value("2024-03-02 12:00")
    page.get_by_label("From (UTC)").fill("2024-03-02 06:00")
    visitor.press("Show this period")
    page.get_by_label("Reason").fill("Ice")
    visitor.press("Record the event")
    event = Event.objects.get()
    assert [f"{moment:%d %H:%M}" for moment in (event.start, event.end)] == ["02 06:00", "02 12:00"]


def test_two_years_of_real_archives_show_the_figures_of_the_command_line(cast, visitor, tmp_path):
    sides = {"device": "HKZB", "reference": "HKZA"}
    paths = {side: sample(f"rvo-hkz/{buoy}_daily.tar.gz") for side, buoy in sides.items()}
    toml = "".join(f"[{side}]\nfiles = ['{path.as_posix()}']\n" for side, path in paths.items())
    (tmp_path / "trial.toml").write_text(toml, encoding="utf-8")
    outcome = CliRunner().invoke(main, ["verify", str(tmp_path / "trial.toml"), "--json"])
    expected = json.loads(outcome.stdout)

    trial = cast.new_trial(reference=cast.keep(Reference, name="Buoy A", kind=""))
    page, address = visitor.page, trial.get_absolute_url()
    visitor.sign_in(cast.owner)
    visitor.open(f"{address}uploads/")
    for side, path in paths.items():
        choose(page, side, path)
    visitor.finish_jobs()
    visitor.press("See the result")
    trial.refresh_from_db()
    assert json.loads(trial.latest_run.document)["heights"] == expected["heights"]
    expect(page.locator(".headline")).to_contain_text("Fails Stage 2 at all 10 heights")
    for stage in "23":
        visitor.open(f"{address}?stage={stage}")
        lines = page.locator("#failures li").all_inner_texts()
        named = {
            (float(height), month)
            for line in lines
            for month in re.findall(r"monthly data availability from ([\d-]+)", line)
            for height in (
                [each["reference_m"] for each in expected["heights"]]
                if line.startswith("Every height")
                else re.findall(r"\d+", line.partition(":")[0])
            )
        }
        failing = {
            (height["reference_m"], check["period_start"][:10])
            for height in expected["heights"]
            for check in height["checks"]
            if (check["kpi"], check["stage"], check["state"])
            == ("monthly_data_availability", f"stage{stage}", "fail")
        }
        assert named == failing and (100, "2017-12-27") in named

    assert visitor.open(f"{address}speed/") == 7
    rows = page.locator("#fits tbody tr").all_inner_texts()
    for row, height in zip(rows, reversed(expected["heights"]), strict=True):
        fit = height["speed"]["all"]
        assert row.split()[1:3] == [f"{fit['n']:,}", f"{fit['slope']:.4f}"]
    for tab in ("availability", "speed", "direction", "data"):
        assert len(page.request.get(f"{address}{tab}/").body()) < 1_000_000
