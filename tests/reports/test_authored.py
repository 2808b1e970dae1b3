"""The conclusion, the site, and what a verifier adds to a report."""

import io
import re
import tarfile
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader

from campaigns.analysis.case import Case, run_case
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.errors import InputError
from campaigns.presentation.blocks import Picture
from campaigns.presentation.plot import Plot
from campaigns.readers.files.originals import from_bytes
from campaigns.reports import images
from campaigns.reports.authored import APPENDICES, PLACES, Addition, Site
from campaigns.reports.conclusion import proposed_conclusion
from campaigns.reports.details import ReportDetails
from campaigns.reports.outline import printed_sections
from campaigns.reports.pdf import render_pdf
from campaigns.reports.report_table import read_details
from campaigns.reports.wording import columns_in_words, wording_for
from kpis.faults.bearings import bearing_and_distance
from tests.cast import wind_csv
from tests.needs import sample
from tests.reports import reading
from tests.reports.trials import NOW, STATED, analysed, bundle, document

WEEK = {"start": "2024-03-01T00:00:00Z", "end": "2024-03-08T00:00:00Z"}
USE = "may be used in a wind resource assessment"


def proposal(outcome, **site):
    return proposed_conclusion(outcome.case.settings, outcome.result, Site(**site))


@pytest.mark.parametrize(
    ("slope", "settings", "words", "usable"),
    [
        (1.01, {"uncertainty": STATED}, "meets Stage 3 at 100 m.", True),
        (1.01, {}, "no uncertainty for a yield study at 100 m", True),
        (1.025, {}, "meets Stage 2 at 100 m. It fails Stage 3 on wind speed.", True),
        (1.0, {}, "the very same speeds", False),
        (1.01, {"start": None, "end": None}, "no start and end dates", False),
        (1.05, {}, "fails Stage 2 on wind speed.", False),
        (1.01, {"end": "2024-03-20T00:00:00Z"}, "fails Stage 2 on availability", False),
        (1.01, {"as_of": "2024-03-07T23:00:00Z"}, "has not decided", False),
        (1.01, {"reference": False}, "does not show how accurate", False),
        (1.01, {"criteria": "tno-2019"}, "no published set for a floating lidar", False),
    ],
)
def test_the_proposed_conclusion_claims_what_the_verdict_supports(slope, settings, words, usable):
    text = proposal(analysed(wind_csv(slope=slope), **WEEK | settings), floating=True)
    assert words in text and (USE in text) == usable


def test_an_onshore_lidar_gets_no_stages_and_no_waves():
    outcome = analysed(wind_csv(slope=1.025), **WEEK, uncertainty=STATED | {"terrain": "flat-land"})
    text = reading.text(render_pdf(document(outcome)))
    assert "meets the minimum criteria at 100 m. It fails the best-practice criteria" in text
    assert not re.findall(r".{30}(?:Stage \d|\b[Ww]aves?\b|[Bb]uoy(?!\.csv)).{30}", text)
    assert "Stage 2" in proposal(outcome, floating=True), "what is stated goes first"


def test_a_trial_file_gives_control_site_and_additions_at_their_places(tmp_path):
    (tmp_path / "buoy.jpg").write_bytes(reading.picture((300, 200), "JPEG"))
    table = {
        **{"number": "R-9", "issue": "B", "changes": "A photograph.", "checker": "The checker"},
        **{"conclusion": "Fit for #emph[use].", "device_firmware": "1.1.15", "site": "Far Bank"},
        **{"latitude_deg": -33.5, "longitude_deg": 151.25, "water_depth_m": 41},
        "appendices": ["other_methods"],
        "additions": [
            {"place": "speed", "heading": "Our <view>", "text": "First.\n\nSecond."},
            {"image": "buoy.jpg", "caption": "At $anchor$"},
        ],
    }
    details = read_details(table, tmp_path / "trial.toml")
    layout = {"device_bearing_deg": 90, "device_distance_m": 250}
    layout["obstacles"] = [{"name": "T<1>", "bearing_deg": 0, "distance_m": 900, "diameter_m": 90}]
    outcome = analysed(uncertainty=STATED, filters={"layout": layout})
    report = document(outcome, details)
    sections = printed_sections(report)
    titles = [section.title for section in sections if not section.appendix]
    assert titles[titles.index("Wind speed") + 1] == "Our <view>"
    assert [s.title for s in sections if s.appendix] == ["Uncertainty by other methods", "Inputs"]
    keys = {section.key for section in report.sections}
    assert keys >= {*PLACES, *APPENDICES} - {"appendix"}

    blocks = [block for section in sections for block in section.blocks]
    [photograph] = (block for block in blocks if isinstance(block, Picture))
    [plan] = (block for block in blocks if isinstance(block, Plot) and block.key == "plan")
    [device] = (series for series in plan.series if series.name.startswith("Device"))
    assert (*device.x, *device.y) == pytest.approx((250, 0), abs=1e-9), "it lies due east"
    assert photograph.caption == "At $anchor$"
    shown = [s for s in report.sections if s.key in ("site", "speed")]
    pdf = render_pdf(replace(report, sections=shown))
    first, *rest = reading.pages(pdf)
    assert "Conclusion Fit for #emph[use]." in first and "33.5000° S, 151.2500° E" in first
    for words in (
        *("Issue B Changes in this issue A photograph.", "Checked by The checker", "At $anchor$"),
        *("Water depth 41 m", "Firmware 1.1.15", "T<1>: 900 m at 0°", "First. Second."),
    ):
        assert words in " ".join(rest)
    sizes = [each.image.size for page in PdfReader(io.BytesIO(pdf)).pages for each in page.images]
    assert (300, 200) in sizes
    packed = reading.members(bundle(outcome, details))
    assert packed[f"images/{details.additions[1].image}.jpeg"] == photograph.content


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"appendices": ["speeds"]}, r"report.appendices\[1\].*should be one of"),
        ({"additions": [{"heading": "Alone"}]}, r"report.additions\[1\].*give a text"),
        ({"additions": [{"image": "absent.png"}]}, "absent.png.*cannot read the picture"),
        ({"latitude_deg": 91}, "report.latitude_deg"),
    ],
)
def test_a_fault_in_the_report_table_is_named(tmp_path, table, words):
    with pytest.raises(InputError, match=words):
        read_details(table, tmp_path / "trial.toml")


def test_a_photograph_is_turned_upright_and_loses_all_but_its_pixels():
    exif, taken = Image.Exif(), io.BytesIO()
    exif[0x0112], exif[0x010E] = 6, "Private remark"
    Image.new("RGB", (3600, 900), "teal").save(taken, "JPEG", exif=exif)
    clean = images.clean_image(taken.getvalue() + b"<script>", "a.jpg")
    assert Image.open(io.BytesIO(clean)).size == (450, 1800)
    assert b"Private" not in clean and b"<script>" not in clean


def test_a_picture_that_is_too_large_or_none_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(images, "IMAGE_PIXELS", 90 * 30)
    for content, words in (
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "whole PNG or JPEG"),
        (reading.picture()[:60], "whole PNG or JPEG"),
        (reading.picture((91, 30)), "too many pixels"),
        (bytes(images.IMAGE_BYTES + 1), "at most 15 MB"),
    ):
        with pytest.raises(InputError, match=f"mast.png.*{words}"):
            images.clean_image(content, "mast.png")


def test_column_keys_become_words_and_addresses_stay():
    text = "speed@80:N differs from direction@77.5; write to speed@example.org or me@4.org"
    assert columns_in_words(text) == (
        "Wind speed at 80 m (N) differs from wind direction at 77.5 m; "
        "write to speed@example.org or me@4.org"
    )


def test_a_long_list_of_a_files_columns_is_cut_short():
    text = f"It leaves out {', '.join(map(repr, 'abcdefgh'))}."
    assert wording_for(floating=True)(text) == "It leaves out 'a', 'b', 'c' and 5 more."


def test_an_addition_is_printed_at_every_place_even_one_with_no_section():
    added = tuple(Addition(place=place, text=f"After {place}") for place in PLACES)
    sections = printed_sections(document(analysed(), ReportDetails(additions=added, appendices=())))
    texts = [block for section in sections for block in section.blocks if isinstance(block, str)]
    assert {each.text for each in added} <= set(texts)


def test_a_bearing_from_two_positions():
    # A minute of arc is 1,853 m on this sphere, and half of that along the 60th parallel.
    assert bearing_and_distance((60, 5), (60 - 1 / 60, 5)) == pytest.approx((180, 1853), abs=0.5)
    assert bearing_and_distance((60, 5), (60, 5 - 1 / 60)) == pytest.approx((270, 926.6), abs=0.5)


def test_three_months_of_two_real_buoys_have_a_body_of_at_most_15_pages():
    def autumn(buoy):
        with tarfile.open(sample(f"rvo-hkz/HKZ{buoy}_daily.tar.gz")) as archive:
            return tuple(
                from_bytes(member.name, archive.extractfile(member).read())
                for member in archive
                if re.search(r"_2016-1[012]-", member.name)
            )

    period = {"start": "2016-10-01T00:00:00Z", "end": "2017-01-01T00:00:00Z"}
    uncertainty = {"separation_m": 2000, "terrain": "offshore", "reference": {"constant_pct": 2}}
    settings = TrialSettings.model_validate(period | {"reference": {}, "uncertainty": uncertainty})
    outcome = run_case(Case(settings, autumn("B"), autumn("A")), now=NOW)
    pdf = PdfReader(io.BytesIO(render_pdf(document(outcome, ReportDetails()))))
    starts = {e.title: pdf.get_destination_page_number(e) for e in pdf.outline if "/Title" in e}
    body = min(page for title, page in starts.items() if title.startswith("A "))
    assert len(outcome.result.heights) == 10 and 8 < body <= 15
    text = " ".join(" ".join(page.extract_text().split()) for page in pdf.pages[:body])
    assert "Device against reference at 100 m" in text and "reference at 200 m" not in text
    for height in outcome.result.heights:
        fit = height.speed.all
        assert f"{height.height_m:g} {fit.n:,} {fit.slope:.4f}" in text
