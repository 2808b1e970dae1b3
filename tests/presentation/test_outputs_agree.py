"""The pages, the PDF, the Word copy, the workbook and the terminal say the same."""

import io
import json
import re
from collections import defaultdict
from html import unescape
from pathlib import Path

import numpy as np
import pytest

from campaigns.analysis.settings.profiles import PROFILES
from campaigns.presentation.subject import Subject
from campaigns.reports.authored import APPENDICES
from campaigns.reports.campaign_report import campaign_report
from campaigns.reports.details import ReportDetails
from campaigns.reports.pdf import render_pdf
from campaigns.reports.word import write_word
from campaigns.reports.workbook import write_workbook
from campaigns.trials import runs
from campaigns.trials.services import campaigns
from kpis.catalogue import KPIS, Kpi
from moorline.cli.verdict_table import describe_result
from tests.frontend.reader import Reader
from tests.presentation.tabs import TABS, csv_layout, read_simulated_trial
from tests.reports import reading

RELEASED = json.loads(Path(__file__).with_name("plots-0.1.0.json").read_text("utf-8"))
"""The plots of release 0.1.0, as its own pages gave them for the same trial."""
ADDED = {"direction/#difference": ["Mean per 10°"]}
"""The series that those plots have gained since."""


def outputs(cast):
    """The newest run's result, its PDF's text, its workbook's sheets by title, and its document."""
    run = runs.run_for(cast.owner, cast.trial)
    subject = Subject(run.trial_settings, run.result, runs.comparison(run))
    document, workbook = (
        campaign_report(subject, ReportDetails(appendices=tuple(APPENDICES))),
        io.BytesIO(),
    )
    write_workbook(document, [], workbook)
    sheets = {sheet[0][0]: sheet for sheet in reading.sheets(workbook.getvalue()).values()}
    return run.result, reading.text(render_pdf(document)), sheets, document


def tables_on(page):
    """Each table that is rendered from a block: its title, whether it is folded, and its rows."""

    def words(markup):
        return " ".join(unescape(re.sub("<[^>]*>", "", markup)).split())

    cards = r'<(\w+) class="card data".*?<(?:h2|summary)>(.*?)</(?:h2|summary)>(.*?)</table>'
    for tag, title, body in re.findall(cards, page.response.text, re.S):
        body = body.replace("<small>", " ")
        rows = [re.findall(r"<t[hd]\b.*?</t[hd]>", row, re.S) for row in body.split("<tr")[1:]]
        yield words(title), tag == "details", [[words(cell) for cell in row] for row in rows]


def shows(text, value):
    """Whether this text is the workbook's unrounded value, to the digits that it has."""
    if isinstance(value, float | int):
        if not re.fullmatch(r"−?[\d,.]+", text):
            return False
        shown, digits = float(text.replace(",", "").replace("−", "-")), text.partition(".")[2]
        return abs(shown - value) <= 0.5001 * 10 ** -len(digits)
    if isinstance(value, str):
        return text == (" ".join(value.split()) or "–")
    return text == f"{value:%Y-%m-%d %H:%M}"


def test_each_shared_table_reads_alike_on_the_page_in_the_pdf_in_word_and_in_the_workbook(
    cast, run_jobs
):
    reader = read_simulated_trial(cast, run_jobs)
    _, pdf, sheets, document = outputs(cast)
    write_word(document, word := io.BytesIO())
    in_word = re.sub("[✓△✗○]", "", reading.squeezed(reading.word_text(word.getvalue())))
    printed = re.sub("[✓△✗○]", "", reading.squeezed(pdf))
    shared = set()
    for tab in (*TABS, "gaps/"):
        for title, folded, (headings, *rows) in tables_on(reader.open(tab)):
            if title not in sheets:
                continue
            shared.add(title)
            stored = reading.rows(sheets[title])
            assert set(headings) <= set(stored[0]), title
            # A page is about one height, so it may leave out the rows and columns of others.
            whole = len(headings) == sum(any(r[h] != "" for r in stored) for h in stored[0])
            # Print leaves out the TI errors' near-empty bins.
            in_pdf = whole and not folded and len(headings) <= 12 and not title.endswith(" TI")
            assert not in_pdf or reading.squeezed("".join(headings)) in printed, title
            for row in rows:
                alike = (r for r in stored if all(map(shows, row, (r[h] for h in headings))))
                assert any(alike), (title, row)
                assert not in_pdf or reading.squeezed("".join(row)) in printed, (title, row)
                assert not in_pdf or reading.squeezed("".join(row)) in in_word, (title, row)
    assert shared >= {
        *("Figures against their limits", "Records removed", "Overall availability"),
        *("Monthly system availability", "Monthly data availability", "Monthly slope"),
        *("Coverage: pairs by reference speed", "Speed regression, all speeds", "Shear exponent"),
        *("Speed regression, 4 to 16 m/s", "Direction regression", "Direction sampling intervals"),
    }


def test_the_page_and_the_pdf_show_one_plan_of_the_site(cast):
    turbine = {"name": "<b>T1</b>", "bearing_deg": 180, "distance_m": 2000, "diameter_m": 100}
    layout = {"device_bearing_deg": 90, "device_distance_m": 200, "obstacles": [turbine]}
    filters = {"layout": layout, "exclude_sectors_deg": [[270, 300]]}
    campaigns.update_settings(cast.trial, {"filters": filters}, by=cast.owner)
    cast.analyse()
    reader, places = Reader(cast.owner, cast.trial), defaultdict(list)
    for name, east, north in reader.csv("conditions/?csv=plan")[1:]:
        places[name].append((round(float(east)), round(float(north))))
    # These names and rows are those of release 0.1.0.
    assert (places["Device"], places["Obstacles"]) == ([(200, 0)], [(0, -2000)])
    # A wedge reaches a fifth beyond the farthest object, and sin 300° is −0.866.
    origin, *rim, closing = places["Excluded sector"][:32]  # The wakes follow.
    assert (origin, rim[0], rim[-1], closing) == ((0, 0), (-2400, 0), (-2078, 1200), (0, 0))
    assert places["Outline of an obstacle"][0] == (0, -1950), "the rotor's circle, from the north"

    traces = reader.open("conditions/").plots["plan"]["data"]
    assert "&lt;b&gt;T1&lt;/b&gt;" in [trace.get("text") for trace in traces]
    pdf = reading.squeezed(outputs(cast)[1])
    for name in ("Device: 200 m at 90°", "<b>T1</b>: 2,000 m at 180°", "Excluded: 270° to 300°"):
        assert name in [unescape(trace["name"]) for trace in traces]
        assert pdf.count(reading.squeezed(name)) == 1, name


def test_the_plan_of_a_wind_farm_names_only_the_nearest_turbines(cast):
    farm = [
        {"name": f"T{n}", "bearing_deg": 180 + n, "distance_m": 1500 - 40 * n, "diameter_m": 100}
        for n in range(20)
    ]
    settings = {"filters": {"layout": {"obstacles": farm}}}
    campaigns.update_settings(cast.trial, settings, by=cast.owner)
    cast.analyse()
    traces = Reader(cast.owner, cast.trial).open("conditions/").plots["plan"]["data"]
    names = {trace["name"] for trace in traces if trace["showlegend"]}
    assert names >= {"Excluded sector", "Reference", "T19: 740 m at 199°", "Other obstacles"}
    assert len(names) == 3 + 6
    assert [trace["text"] for trace in traces if "text" in trace] == [
        f"T{n}" for n in range(14, 20)
    ]


def test_the_first_releases_plot_anchors_and_csv_columns_still_hold(cast, run_jobs):
    reader = read_simulated_trial(cast, run_jobs)
    drawn = {f"{tab}#{key}" for tab in TABS for key in reader.open(tab).plots}
    assert set(RELEASED) <= drawn
    for address, layout in RELEASED.items():
        now = csv_layout(reader, *address.split("#"))
        now["series"] = [name for name in now["series"] if name not in ADDED.get(address, ())]
        assert now == layout, address


def test_a_new_kpi_needs_one_catalogue_entry_and_one_formula(cast, monkeypatch):
    def ratio_error(reference, device):
        return 100 * np.mean(device / reference - 1)

    kpi = Kpi(
        *("speed_tilt", "made-up tilt", "Tilt", "Mean tilt", "speed"),
        **{"unit": "%", "digits": 1, "by_size": True, "formula": ratio_error},
    )
    monkeypatch.setitem(KPIS, kpi.name, kpi)
    profile = PROFILES["roadmap-2018"].model_dump(mode="json", exclude_none=True) | {"name": "own"}
    for stage, upper in (("stage2", 2), ("stage3", 1.2)):
        profile["limits"][stage][kpi.name] = {"rule": "below", "upper": upper}
    campaigns.update_settings(cast.trial, {"criteria": profile}, by=cast.owner)
    # Planted: −1.23 %. Its size fails Stage 3, which one decimal would hide.
    cast.analyse(slope=0.9877)
    result, pdf, sheets, _ = outputs(cast)
    assert (result.verdict.stage2, result.verdict.stage3) == ("pass", "fail")
    reader = Reader(cast.owner, cast.trial)
    summary = reader.open()
    assert "Mean tilt < 1.2 %" in summary.text and "−1.23 %" in summary.row("100 m")
    assert reader.open("speed/").row("Made-up tilt")[1:] == [
        "−1.23 %",
        "Pass < 2 %",
        "Fail < 1.2 %",
    ]
    assert "stage3.speed_tilt.upper" in reader.open("settings/criteria/").response.text
    assert "MadeuptiltTilt−1.23%" in reading.squeezed(pdf).replace("-", "")
    (row,) = reading.rows(sheets["KPIs by height"])
    assert row["Tilt [%]"] == pytest.approx(-1.23, abs=1e-3)
    terminal = "\n".join(describe_result(result))
    assert "Tilt" in terminal and "−1.23 % !" in terminal
