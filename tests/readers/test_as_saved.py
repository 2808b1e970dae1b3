"""A file as people save it gives the same records as a clean one."""

import re

import pytest

from campaigns.readers import batches
from campaigns.readers.encoding import to_utf8
from campaigns.readers.tables import parsing
from tests.readers.files import (
    OWN,
    PLAIN,
    TEXTS,
    assert_planted,
    codes,
    column,
    fault,
    notice,
    own,
    planted_table,
    read,
    rows,
    workbook,
)

HEAD, BODY = PLAIN.split("\n", 1)
LINES = BODY.splitlines(keepends=True)
SEMICOLONS = PLAIN.replace(",", ";")

SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "doubled-cr": lambda text: text.replace("\n", "\r\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "cp1252": lambda text: text.encode("cp1252"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-without-bom": lambda text: text.encode("utf-16-be"),
    "no-last-line-end": lambda text: text.rstrip("\n").encode(),
    "blank-lines": lambda text: text.replace("\n", "\n\n").encode(),
    "padded-with-nul": lambda text: text.encode() + bytes(500),
}


@pytest.mark.parametrize("how", SAVED)
def test_encodings_and_line_ends_in_every_format(how):
    for text in TEXTS.values():
        assert_planted(read(SAVED[how](text)))


@pytest.mark.parametrize("encoding", ["shift_jis", "cp1250", "utf-32-le"])
def test_another_encoding_can_be_stated(encoding):
    name = "風速" if encoding == "shift_jis" else "Rýchlosť"
    text = f"Time,{name}\n2021-03-25 00:00,8.25\n"
    options = {"encoding": encoding, "columns": {"speed@90": name}}
    assert column(read(text.encode(encoding), **options)) == [8.25]


def test_a_stated_encoding_leaves_workbooks_and_plain_ascii_alone():
    assert_planted(read(workbook({"Data": planted_table()}), OWN, encoding="utf-16"))


def test_text_in_no_usual_encoding_asks_for_it():
    assert "(encoding)" in fault(PLAIN.replace("°", "ť").encode("cp1250")).cause


RESHAPED = {
    "semicolons": SEMICOLONS,
    "decimal-commas": SEMICOLONS.replace(".", ","),
    "quoted-decimal-commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', PLAIN),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "runs-of-spaces": "Timestamp   Spd90m   Dir90m\n" + BODY.replace(",", "   "),
    "spaces-around-cells": PLAIN.replace(",", " , "),
    "all-quoted": re.sub(r"[^,\n]+", r'"\g<0>"', PLAIN),
    "separator-line": "sep=;\n" + SEMICOLONS,
    "title": "Mast export,,\nPeriod,2021-03-25,2021-03-26\n\n" + PLAIN,
    "unit-row": "Timestamp,Spd90m,Dir90m\n,[m/s],[deg]\n" + BODY,
    "group-row": ",Wind,Wind\n" + PLAIN,
    "capitals": HEAD.upper() + "\n" + BODY,
    "trailing-separators": PLAIN.replace("\n", ",,\n") + ",,,,\n",
    "header-repeated": "".join([HEAD, "\n", *LINES[:2], HEAD, "\n", *LINES[2:]]),
    "unsorted": "".join([HEAD, "\n", LINES[2], LINES[0], LINES[3], LINES[1]]),
    "time-last": "Dir90m,Spd90m,Time\n" + rows("{d},{s},{t:%Y-%m-%d %H:%M}"),
    "index-first": ",Time,Spd90m,Dir90m\n" + rows("{n},{t:%Y-%m-%d %H:%M},{s},{d}"),
    "date-and-time-apart": "Date,Time,Spd90m,Dir90m\n" + rows("{t:%d/%m/%Y,%H:%M},{s},{d}"),
    "calendar-columns": "Year,Month,Day,Hour,Minute,Spd90m,Dir90m\n"
    + rows("{t.year},{t.month},{t.day},{t.hour},{t.minute},{s},{d}"),
    "midnight-without-time": PLAIN.replace(" 00:00", ""),
    "exponents": HEAD + "\n" + rows("{t:%Y-%m-%d %H:%M},{s:.4E},{d:.5e}"),
    "remarks-that-wrap": HEAD + ",Remark\n" + rows('{t:%Y-%m-%d %H:%M},{s},{d},"iced,\nthen free"'),
}


@pytest.mark.parametrize("how", RESHAPED)
def test_a_table_in_another_shape(how):
    series = read(RESHAPED[how])
    assert_planted(series)
    assert codes(series) == {"timezone_assumed", "stamp_assumed", "mapping_assumed"}


@pytest.mark.parametrize(
    "spelling",
    [
        "{t:%Y-%m-%dT%H:%M:%S}.000+00:00",
        "{t:%Y/%m/%d %H:%M}",
        "{t:%d.%m.%y %H:%M}",
        "{t:%d-%m-%Y %H.%M.%S}",
        "{t.month}/{t.day}/{t.year} {t.hour}:{t:%M}",
        "{t:%m/%d/%Y %I:%M:%S} AM",
        "{t:%d}-Mar-{t:%y %H:%M}",
        "March {t:%d %Y %H:%M} UTC",
        "{t:%Y%m%d%H%M}",
        "{t:%Y%m%d_%H%M%S}",
        "'{t:%Y-%m-%d %H:%M}",
    ],
)
def test_date_spellings(spelling):
    assert_planted(read(HEAD + "\n" + rows(spelling + ",{s},{d}")))


@pytest.mark.parametrize(
    "stamps",
    [
        ("44280", "44280.00694444", "44280.01388889", "44280.02083333"),
        ("44280", "44280.00694", "44280.01389", "44280.02083"),
        ("1616630400", "1616631000", "1616631600", "1616632200"),
        ("1616630400000", "1616631000000", "1616631600000", "1616632200000"),
        ("2021-03-24 24:00", "2021-03-25 00:10", "2021-03-25 00:20", "2021-03-25 00:30"),
        ("2021-03-24 23:59:59", "2021-03-25 00:10:01", "2021-03-25 00:20", "2021-03-25 00:30"),
    ],
    ids=["serial", "short-serial", "unix", "unix-ms", "24:00", "jitter"],
)
def test_stamps_as_counts_or_slightly_off(stamps):
    records = (
        f"{stamp},{line.partition(',')[2]}" for stamp, line in zip(stamps, LINES, strict=True)
    )
    assert_planted(read(HEAD + "\n" + "".join(records)))


@pytest.mark.parametrize(
    "code", ["", "NaN", "NAN", "#N/A", "---", "MM", "#DIV/0!", "9999", "9998.000", "-99.99", "-1"]
)
def test_missing_codes_pass_unremarked(code):
    series = read(own([7, code, 9]))
    assert (column(series), codes(series)) == ([7, None, 9], set())


def test_a_code_that_could_be_a_reading_is_missing_only_when_listed():
    assert column(read(own([7, 0, 9]))) == [7, 0, 9]
    assert column(read(own([7, 0, 9]), missing=[0])) == [7, None, 9]


def test_words_and_impossible_values_are_missing_and_reported():
    series = read(own([7, "iced", -3.5, 9]))
    assert column(series) == [7, None, None, 9]
    assert "line 3: 'iced'" in notice(series, "unreadable_values")
    assert "-3.5 in speed@90" in notice(series, "impossible_values")


def test_control_characters_neither_join_digits_nor_reach_a_message():
    series = read(TEXTS["WindCube v2"].replace("WLS7-", "WLS7\x00").replace("9.5", "9\x005"))
    assert (column(series)[1], series.sources[0].serials) == (None, ("WLS7\ufffd900",))
    assert_planted(read(PLAIN.replace("\n2021-03-25 00:30", "\n\x002021-03-25 00:30")))


def test_a_row_of_totals_is_no_record():
    series = read(PLAIN + "Mean,8.9,231\n")
    assert_planted(series)
    assert "line 6" in notice(series, "unreadable_rows")


def test_a_row_with_a_cell_too_few_is_not_shifted():
    series = read(PLAIN.replace(",9.5,", ","))
    assert column(series) == [8.25, 10.75, 7.125]
    assert "line 3: it has 2 cells where the header has 3" in notice(series, "unreadable_rows")


def test_decimal_commas_between_commas_are_refused():
    assert "separator and decimal mark" in fault(PLAIN.replace(".", ",")).cause


@pytest.mark.parametrize(
    ("above", "last", "read_as", "warned"),
    [
        (["10.250", "11.500"], "12.750", 12.75, False),
        (["10.250", "11.500"], "12.7", None, True),
        (["10.25", "11.5"], "1", None, True),
        (["10.25", "11.5"], "12.", None, True),
        (["10.25", "11.5"], "12.5", 12.5, True),
        (["10", "11"], "1", None, True),
    ],
)
def test_a_last_cell_with_no_line_end(above, last, read_as, warned):
    series = read(own([*above, last]).rstrip("\n"))
    assert (column(series)[-1], "cut_off" in codes(series)) == (read_as, warned)


def test_clean_and_untidy_pieces_of_one_file_join_without_a_seam(monkeypatch):
    for module in (parsing, batches):
        monkeypatch.setattr(module, "CHUNK_BYTES", 200)
    speeds = [n / 8 for n in range(100)]
    series = read(own([*speeds[:50], "iced", *speeds[51:70], "", *speeds[71:]]))
    assert column(series) == [*speeds[:50], None, *speeds[51:70], None, *speeds[71:]]
    assert "line 52:" in notice(series, "unreadable_values")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("sign", "°²µ±–€øÅé")
def test_one_sign_among_numbers_is_decoded_as_it_was_written(encoding, sign):
    for count in (1, 2, 40):
        text = "4.0 120 4.02 4.05\n" * count + f"4.5 98 4.51 {sign}0.03\n"
        assert to_utf8(text.encode(encoding), "a.txt").decode() == text
