"""The Word copy, and the records that are too many for a workbook."""

import io
import re
from dataclasses import replace

import docx
import pandas as pd
import pytest

from campaigns.reports import workbook_size
from campaigns.reports.campaign_report import campaign_report
from campaigns.reports.details import ReportDetails, Signature
from campaigns.reports.outputs import write_outputs
from campaigns.reports.word import write_word
from tests.cast import wind_csv
from tests.reports import reading
from tests.reports.trials import analysed, subject

HOSTILE = '</w:t><w:instrText>INCLUDETEXT "x"</w:instrText> { PAGE } & \x07\u202e'


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Two days in which the device reads 1 % high, with a limit of 100 records."""
    folder = tmp_path_factory.mktemp("out")
    outcome = analysed(wind_csv(days=2, slope=1.01), wind_csv(days=2), name=HOSTILE, simulated=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workbook_size, "MOST_RECORDS", 100)
        write_outputs(folder, outcome, ReportDetails(commentary=HOSTILE), docx=True)
    return folder


def test_the_word_copy_has_real_structure_and_users_text_stays_text(out):
    file = docx.Document(out / "report.docx")
    header = file.sections[0].header.paragraphs[0].text
    assert header == "EDITABLE COPY: no signature covers it  ·  DRAFT  ·  SIMULATED DATA"
    styled = [(each.style.name, each.text) for each in file.paragraphs]
    assert ("Heading 1", "Wind speed") in styled
    assert ("Normal", HOSTILE[:-2] + "\ufffd\ufffd") in styled
    figures = [text for style, text in styled if style == "Caption" and text.startswith("Figure")]
    assert len(figures) == len(file.inline_shapes) > 3
    content = (out / "report.docx").read_bytes()
    body = reading.members(content)["word/document.xml"].decode()
    assert set(re.findall(r"<w:instrText[^>]*> ?(\w+)", body)) == {"TOC", "PAGEREF", "SEQ"}
    assert "<w:tblHeader/>" in body and "1.010" in reading.word_text(content)


def test_the_copy_of_a_signed_report_leaves_the_signature_to_the_pdf():
    signed = Signature(name="vera", organisation="Checks Ltd", signed_at="2024-04-01T00:00:00Z")
    outcome = analysed(wind_csv(days=1), False)
    report = campaign_report(subject(outcome), ReportDetails(signatures=[signed]))
    write_word(replace(report, sections=[]), copy := io.BytesIO())
    rows = (row.cells for table in docx.Document(copy).tables for row in table.rows)
    labels = [cells[0].text for cells in rows if cells[-1].text.startswith("Signed by vera")]
    assert labels == ["Status of the PDF"] * 2


def test_too_many_records_leave_the_workbook_for_a_csv(out):
    sheets = reading.sheets((out / "tables.xlsx").read_bytes())
    assert "records.csv" in str(sheets["Summary"]) and "Records 100 m" not in sheets
    rows, planted = pd.read_csv(out / "records.csv"), pd.read_csv(io.BytesIO(wind_csv(days=2)))
    rows = rows[rows["Height [m]"] == 100]
    assert list(pd.to_datetime(rows.iloc[:, 0])) == list(
        pd.to_datetime(planted.iloc[:, 0], utc=True)
    )
    ratio = rows["Device speed [m/s]"] / rows["Reference speed [m/s]"]
    assert ratio.to_numpy() == pytest.approx(1.01, abs=0.002)
    assert set(rows["Label"]) == {"SIMULATED DATA"} and "Kept" in set(rows["Kept, or removed by"])
