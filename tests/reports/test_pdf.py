"""What a reader of the PDF finds in it."""

import io
import re
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

from campaigns.analysis.case import run_case
from campaigns.analysis.result.diagnostics import Evidence
from campaigns.presentation.blocks import Column, Facts, Section, Table, is_empty
from campaigns.presentation.evidence import evidence_plot
from campaigns.presentation.plot import Plot
from campaigns.presentation.render.to_svg import svg
from campaigns.reports.details import ReportDetails, Signature
from campaigns.reports.document import Document
from campaigns.reports.images import clean_logo
from campaigns.reports.monthly import month_report
from campaigns.reports.pdf import render_pdf
from campaigns.reports.sections import inputs
from moorline.trialfile import load_case
from tests.cast import wind_csv
from tests.needs import published
from tests.reports import reading
from tests.reports.trials import NOW, PLAIN, analysed, document, subject

EXAMPLE = Path(__file__).parents[2] / "examples" / "owa-2024" / "stage-two.toml"
SIGNATURE = Signature(name="A. Verifier", organisation="V. Ltd", signed_at=NOW, sha256="ab" * 32)


@pytest.fixture(scope="module")
def pdf(full):
    logo = clean_logo(reading.picture(), "logo.png")
    details = ReportDetails(number="R-2025-14", commentary="First.\n\nSecond.", logo=logo)
    return render_pdf(document(full, details))


@pytest.fixture(scope="module")
def pages(pdf):
    return reading.pages(pdf)


@pytest.fixture(scope="module")
def text(pages):
    return " ".join(pages)


def row_after(text, caption, first):
    """The figures in the row that starts with `first`, in the table of this caption."""
    table = text[text.rindex(caption) + len(caption) :]
    table = re.sub(r"(?<=\d),(?=\d{3})", "", table).replace("−", "-")
    row = table[re.search(rf" {first} (?=[-\d])", table).end() :]
    return [float(figure) for figure in re.findall(r"-?\d+\.?\d*", row[:200])]


def printed(document):
    """The titles of the sections that the PDF has."""
    return [
        section.title
        for section in document.sections
        if any(not is_empty(b) and getattr(b, "printed", True) for b in section.blocks)
    ]


def test_every_page_is_numbered_and_admits_draft_and_simulation(pages):
    for number, page in enumerate(pages, start=1):
        assert "DRAFT" in page and "SIMULATED DATA" in page and "R-2025-14" in page
        assert f"Page {number} of {len(pages)}" in page


def test_the_first_page_is_the_whole_summary(full, pdf, pages):
    assert reading.squeezed(full.result.headline) in reading.squeezed(pages[0])
    assert (
        "KPIs by height" in pages[0] and "1 waiver" in pages[0] and "As of 2026-01-01" in pages[0]
    )
    assert "Contents" in pages[1]
    assert [image.image.size for image in PdfReader(io.BytesIO(pdf)).pages[0].images] == [(90, 30)]


def test_it_has_every_section(pdf):
    outline = [entry.title for entry in PdfReader(io.BytesIO(pdf)).outline if "/Title" in entry]
    body = [title.split(" ", 1)[1] for title in outline if title[0].isdigit()]
    appendices = [title.split(" ", 1)[1] for title in outline if title[0].isalpha()]
    wanted = [
        *("Scope and findings", "Commentary", "Site and equipment", "Criteria and verdict"),
        *("Filters and excluded periods", "Conditions", "Availability", "Gaps in the data"),
        *("Coverage", "Wind speed", "Wind direction", "Uncertainty", "Turbulence intensity"),
        *("Sensitivity to the conditions", "Waivers, warnings and departures", "Signature"),
    ]
    assert [title for title in body if title in wanted] == wanted
    assert appendices[-3:] == ["Uncertainty in each bin", "Inputs", "Terms and sources"]


def test_it_spares_its_reader_keys_codes_and_other_methods(full, text):
    codes = [warning.code for warning in full.result.warnings if "_" in warning.code]
    assert codes and not any(code in text for code in codes)
    assert "speed@" not in text and "Yield figure by method" not in text
    assert "Appendices left out Uncertainty by other methods" in text
    assert "Yield figure by method" in [table.title for table in document(full).tables()]


def test_its_figures_are_the_results(full, text):
    for height in full.result.heights:
        at, fit, turn = f"{height.height_m:g}", height.speed.all, height.direction
        n, slope, r2 = row_after(text, "Speed regression, all speeds", at)[:3]
        assert (n, slope, r2) == pytest.approx((fit.n, fit.slope, fit.r2), abs=5e-5)
        assert slope == pytest.approx(1.025, abs=0.004), "as planted"
        n, slope, offset = row_after(text, "Direction regression", at)[:3]
        assert (n, slope, offset) == pytest.approx((turn.n, turn.slope, turn.offset_deg), abs=5e-3)
        found = height.availability
        assert row_after(text, "Overall availability", at)[:6] == pytest.approx(
            [40 * 144, 40 * 144 - 72, found.valid, 98.75, found.osa_valid_pct, found.opda_pct],
            abs=0.0501,
        )
        assert row_after(text, "TI comparison", f"{at} measured")[3] == pytest.approx(
            100 * height.ti.average.mbe, abs=5e-3
        )


def test_its_uncertainty_budget_is_the_results(full, text):
    for each in full.result.heights[1].uncertainty.bins[::6]:
        row = row_after(text, "Uncertainty budget at 100 m", f"{each.bin_ms:.1f}")
        assert row[0] == each.n
        totals = pytest.approx((each.u_ms, each.u_pct), abs=5e-3)
        assert any(pair == totals for pair in pairwise(row[:13]))


def test_it_prints_the_cup_budget_and_the_cups_that_count():
    cup = {"column": "speed@100", "class_number": 0.9, "serial": "6109"}
    budget = {"calibration_ms": 0.05, "class_number": 1.7}
    outcome = analysed(
        reference_settings={"sensors": [cup]},
        uncertainty={"separation_m": 0, "reference": {"cup": budget}},
    )
    report = document(outcome)
    tables = {table.title: table for table in report.tables()}
    assert tables["Cups whose own figures count"].rows == [[100, "Cup class", "speed@100 (6109)"]]
    components = tables["Components at 100 m"]
    at_10 = [column.title for column in components.columns].index("At 10 m/s")
    found = {row[0]: row[at_10] for row in components.rows}
    # TNO (2019), 7.1: (0.05 + 0.005 × 10) × 0.9 / √3, and 0.5 % of 10 m/s.
    by_hand = {"Cup calibration": 0.05, "Cup class": 0.052, "Cup mounting": 0.05}
    assert {name: found[name] for name in by_hand} == pytest.approx(by_hand, abs=1e-3)
    assert "calibration 0.05 m/s where a cup has none of its own" in str(report.sections)


def test_it_shows_waivers_departures_events_the_chain_and_hashes(full, text):
    for words in ("In a wake", "V. Ltd", "Months follow the calendar rule", "345° to 15°"):
        assert words in text
    assert "Maintenance 72 Fuel cell service" in text and "1 back Onshore calibration" in text
    files = [file for stage in full.result.chain.stages for file in stage.files]
    assert len(files) == 4 and all(file.sha256 in text for file in files)


def test_no_text_runs_off_the_page_however_long_it_is():
    def check(words, matrix, text_matrix, font, size):
        x = text_matrix[4] * matrix[0] + matrix[4]
        y = text_matrix[5] * matrix[3] + matrix[5]
        assert not words.strip() or (45 < x < 550 and 20 < y < 822), words

    rows = [[f"Row {number}\nsecond line\nthird line", "w" * 30] for number in range(40)]
    blocks = [
        Table("Tall", [Column("Text"), Column("Word")], rows),
        Facts([("Label", "line\n" * 90 + "last fact")]),
        "x" * 900 + " last word",
    ]
    pdf = render_pdf(Document("Test", "Title " * 60, ["Summary"], [Section("Long", blocks)]))
    pages = PdfReader(io.BytesIO(pdf)).pages
    text = " ".join(page.extract_text(visitor_text=check) for page in pages)
    assert "Row 39" in text and "last fact" in text and "last word" in text


def test_a_signed_report_is_no_draft_and_a_declared_one_is():
    outcome = run_case(load_case(EXAMPLE))
    signed = reading.text(render_pdf(document(outcome, ReportDetails(signatures=(SIGNATURE,)))))
    assert "draft" not in signed.lower() and "SIMULATED" not in signed
    assert "Signed by A. Verifier (V. Ltd) on 2026-01-01" in signed
    declared = ReportDetails(signatures=(SIGNATURE.model_copy(update={"declared": True}),))
    pages = reading.pages(render_pdf(document(outcome, declared)))
    assert all("DRAFT: signature declared, not verified" in page for page in pages)


def test_owas_bin_table_prints_the_published_totals():
    text = reading.text(render_pdf(document(run_case(load_case(EXAMPLE)))))
    table = pd.read_csv(published("owa2024_stage2_lusr.csv"))
    assert len(table) == 25
    for each in table.itertuples():
        row = row_after(text, "Uncertainty budget at 231 m", f"{each.bin_centre_ms:.1f}")
        assert row[0] == each.n
        assert row[7] == pytest.approx(each.u_cal_ms, abs=0.009), "its inputs are printed rounded"
    assert "Wind direction" not in text and "Availability in" not in text


def test_a_trial_without_directions_says_so_and_has_no_such_section():
    def speeds(**options):
        return pd.read_csv(io.BytesIO(wind_csv(**options))).iloc[:, :2].to_csv(index=False).encode()

    report = document(analysed(speeds(slope=1.01), speeds()))
    assert "Wind direction" not in printed(report) and "Wind speed" in printed(report)
    pages = reading.pages(render_pdf(report))
    assert "Not assessed Wind direction, uncertainty, turbulence intensity" in pages[0]
    assert "Pass" not in pages[0]


def test_a_figure_is_never_rounded_across_its_limit():
    report = document(analysed(wind_csv(slope=1.02004)))
    first = reading.pages(render_pdf(replace(report, sections=[], contents=False)))[0]
    assert "1.02004△" in reading.squeezed(first)
    assert first.count("Height [m]") == 1, "the grid is not split"


def test_a_simulated_calibration_labels_a_real_trial():
    earlier = analysed(
        simulated=True, uncertainty={"separation_m": 0, "reference": {"constant_pct": 2}}
    )
    outcome = analysed(upstream=earlier.case, uncertainty={"separation_m": 0})
    assert document(outcome).labels == ["DRAFT", "SIMULATED DATA"]


@pytest.fixture(scope="module")
def deployment():
    """March is whole. April lacks its last 6 days of 30."""
    period = {"start": "2024-03-01T00:00:00Z", "end": "2024-05-01T00:00:00Z", "month": "calendar"}
    return analysed(wind_csv(days=55), False, **period)


def test_a_deployments_report_has_no_comparison(deployment):
    text = reading.text(render_pdf(document(deployment)))
    assert "Stage 2 availability" in text and "regression" not in text
    assert "This report does not check the unit's verifications" in text
    assert f"9.5000 m/s over {55 * 144:,} records" in text


@pytest.mark.parametrize(("month", "share", "word"), [(3, "100.0", "Pass"), (4, "80.0", "Fail")])
def test_a_monthly_report_judges_its_own_month(deployment, month, share, word):
    report = month_report(subject(deployment), PLAIN, date(2024, month, 1))
    first = reading.pages(render_pdf(report))[0]
    assert f"from 2024-0{month}-01 is {share} %" in first
    assert re.search(rf"Stage 2 monthly availability . {word}", first)


def test_a_deployments_first_page_draws_its_worst_height():
    times = pd.date_range("2024-03-01", periods=60 * 144, freq="10min", tz="UTC")
    frame = pd.DataFrame({"time": times, "speed@100": 8.0, "speed@200": 9.0})
    frame.loc[1000:2000, "speed@200"] = None
    figure = document(analysed(frame.to_csv(index=False).encode(), False)).summary[-1]
    assert [plot.panel for plot in figure.plots] == ["System", "Data at 200 m"]


def test_a_warning_comes_with_its_evidence():
    frame = pd.read_csv(io.BytesIO(wind_csv()))
    frame["direction@100"] = (frame["direction@100"] + 30) % 360
    report = document(analysed(frame.to_csv(index=False).encode()))
    (caveats,) = (s for s in report.sections if s.title.startswith("Waivers"))
    (figure,) = (b for b in caveats.blocks if isinstance(b, Plot) and "offset" in b.title)
    assert figure.printed and figure.x.label in svg([figure]).decode()


@pytest.mark.parametrize("style", ["line", "bar"])
def test_evidence_may_run_over_time(style):
    days = tuple(NOW + timedelta(days=day) for day in range(5))
    curve = Evidence(
        style=style, x_label="", y_label="$y", x=days, y=(1, None, 3, 2, 1), marked=(2,)
    )
    drawn = svg([evidence_plot("distance", "Distance", curve)]).decode()
    assert "03 Jan" in drawn and "$y" in drawn


def test_a_figure_just_inside_one_stages_limit_is_stated_once():
    """958 of 1,008 records are 95.04 %: over Stage 2's 95 %, and under Stage 3's 97 %."""
    lines = wind_csv().splitlines(keepends=True)
    report = document(analysed(b"".join(lines[:100] + lines[150:])))
    (limits,) = (t for t in report.tables() if t.title == "Figures against their limits")
    _, _, found, *stages = limits.rows[0]
    assert (found, [stage.state for stage in stages]) == ("95.04 %", ["pass", "fail"])


def test_compensated_turbulence_stands_beside_the_measured():
    def with_ti(**columns):
        return pd.read_csv(io.BytesIO(wind_csv())).assign(**columns).to_csv(index=False).encode()

    device = with_ti(**{"ti@100": 0.13, "ti_compensated@100": 0.11})
    report = document(analysed(device, with_ti(**{"ti@100": 0.1})))
    (table,) = (table for table in report.tables() if table.title == "TI comparison")
    assert {row[1]: row[5] for row in table.rows} == pytest.approx(
        {"measured": 3, "compensated": 1, "measured, same records": 3}
    )


@pytest.mark.parametrize(
    "settings",
    [
        {
            "filters": {"exclude_sectors_deg": [[0, 359.9]]},
            "uncertainty": {"separation_m": 0, "reference": {"constant_pct": 2}},
        },
        {"start": "2025-12-01T00:00:00Z", "end": "2026-06-01T00:00:00Z", "reference": False},
        {"criteria": "tno-2019", "device": wind_csv(days=0.02), "reference": wind_csv(days=0.02)},
    ],
    ids=["no pair left", "no record in the period", "three records"],
)
def test_a_campaign_with_next_to_nothing_still_has_a_report(settings):
    report = document(analysed(**settings))
    assert "Pass" not in reading.pages(render_pdf(report))[0]
    assert all(len(row) == len(table.columns) for table in report.tables() for row in table.rows)


def test_a_long_list_of_files_is_left_to_the_workbook(full, monkeypatch):
    monkeypatch.setattr(inputs, "FILES_PRINTED", 1)
    text, fingerprints, *lists, _ = inputs.inputs(subject(full), PLAIN).blocks
    assert "The workbook has each name" in text and fingerprints.printed
    assert [(len(table.rows), table.printed) for table in lists] == [(2, False), (2, False)]


def test_thirty_heights_keep_the_summary_on_one_page_and_lose_no_column():
    heights = tuple(range(20, 320, 10))
    report = document(
        analysed(wind_csv(days=1, heights=heights), wind_csv(days=1, heights=heights))
    )
    (filters,) = (s for s in report.sections if s.title.startswith("Filters"))
    short = replace(report, sections=[filters], contents=False)
    first, *rest = reading.pages(render_pdf(short))
    assert all(f" {height} " in first for height in heights)
    assert all(f" {height} m" in " ".join(rest) for height in heights)
