"""Date order, zones, and rows at other rates than one in ten minutes."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from campaigns.readers.delivery import read_delivery
from campaigns.readers.options import ReadOptions
from tests.readers.files import (
    START,
    TEXTS,
    codes,
    column,
    fault,
    notice,
    original,
    own,
    read,
    times,
)


def stamped(*stamps):
    return "time,speed@90\n" + "".join(f"{stamp},{n + 1}\n" for n, stamp in enumerate(stamps))


def days(series):
    return times(series, "%d %b")


def test_a_day_past_the_twelfth_in_another_file_settles_the_order():
    assert days(read(stamped("04/03/2021 00:00"), stamped("04/13/2021 00:00"))) == [
        "03 Apr",
        "13 Apr",
    ]


def test_files_of_both_orders_settle_nothing():
    both = stamped("04/13/2021 00:00"), stamped("14/04/2021 00:00")
    assert "ambiguous" in fault(*both, stamped("04/03/2021 00:00")).cause


def test_a_run_through_midnight_settles_the_order_with_a_warning():
    series = read(stamped("04/08/2021 00:00"), stamped("04/03/2021 23:50", "04/04/2021 00:00"))
    assert days(series) == ["03 Apr", "04 Apr", "08 Apr"]
    assert "month first" in notice(series, "date_order_inferred")


def test_both_orders_in_one_file_are_refused():
    error = fault(stamped("13/04/2021 00:00", "04/14/2021 00:00"))
    assert (error.line, "month first" in error.cause) == (3, True)


def test_a_setting_that_the_file_contradicts_is_refused():
    assert "is set to month first" in fault(stamped("13/04/2021 00:00"), date_order="mdy").cause


def test_a_makers_date_order_yields_to_what_other_files_prove():
    early, late = (TEXTS["WindCube v1"].replace("25/03", day) for day in ("03/04", "03/25"))
    assert days(read(early))[0] == "03 Apr"
    assert days(read(early, late))[0] == "04 Mar"


def test_the_repeated_hour_of_a_named_zone_is_unfolded():
    hour = [f"2021-10-31 02:{minute}0" for minute in range(6)]
    series = read(stamped("2021-10-31 01:50", *hour, *hour), timezone="Europe/Oslo")
    assert times(series)[:2] + times(series)[-1:] == ["23:50", "00:00", "01:50"]
    assert (column(series), codes(series)) == (list(range(1, 14)), set())


def test_the_skipped_hour_questions_the_zone():
    series = read(stamped("2021-03-28 01:50", "2021-03-28 02:00"), timezone="Europe/Oslo")
    assert (times(series), codes(series)) == (["00:50"], {"daylight_saving"})


def test_an_offset_in_the_stamps_outranks_the_setting_and_a_header_does_not():
    series = read(stamped("2021-03-25T03:00+03:00"), timezone="+01:00")
    assert (times(series), codes(series)) == (["00:00"], {"timezone_conflict"})
    series = read(TEXTS["WindCube v2"], timezone="UTC", stamp="start")
    assert (times(series)[0], codes(series)) == ("01:10", {"timezone_conflict", "stamp_conflict"})


def test_stamps_off_the_grid_need_a_clock_offset():
    text = own([5, 6], start=START + timedelta(minutes=5))
    assert "not on the 10-minute grid" in fault(text).cause
    assert times(read(text, clock_offset_min=-5)) == ["00:00", "00:10"]


def test_a_stamp_years_from_the_rest_is_set_aside():
    series = read(stamped("2001-01-01T00:00Z", "2021-03-25T00:00Z", "2021-03-25T00:10Z"))
    assert column(series) == [2, 3]
    assert "2001-01-01" in notice(series, "stray_timestamps")


def test_a_stamp_over_a_day_after_the_upload_is_set_aside():
    text = stamped("2021-03-25T00:00Z", "2021-03-26T12:00Z", "2021-03-26T12:10Z")
    accepted = datetime.fromisoformat("2021-03-25T12:00Z")
    delivery = read_delivery(replace(original("a.csv", text), accepted=accepted), ReadOptions())
    assert (delivery.source.records, codes(delivery)) == (2, {"stray_timestamps"})


def test_minutes_are_averaged_with_directions_as_vectors():
    minutes = [(4, 1, 350), (6, 1, 10)] * 5
    series = read(own(minutes, step_min=1, names="speed@90,speed_std@90,direction@90"))
    # The variance within the minutes is 1, and so is that between them.
    assert list(series.frame.iloc[0]) == pytest.approx([5, math.sqrt(2), 0])


def test_a_mean_needs_four_fifths_of_its_samples():
    series = read(own([5] * 8 + [""] * 2 + [6] * 7 + [""] * 3, step_min=1))
    assert column(series) == [5, None]


def test_a_sample_stamped_at_its_end_belongs_to_the_interval_before():
    text = own(range(1, 11), start=START + timedelta(minutes=1), step_min=1)
    series = read(text, stamp="end")
    assert (times(series), column(series)) == (["00:00"], [5.5])


def test_an_interval_split_over_two_files_is_whole():
    later = own([7] * 15, start=START + timedelta(minutes=15), step_min=1)
    series = read(own([5] * 15, step_min=1), later)
    assert (column(series), codes(series)) == ([5, 6, 7], {"averaged"})


def test_a_day_of_hourly_wind_is_refused():
    assert "60 minutes apart" in fault(own([5] * 24, step_min=60)).cause


def test_slower_waves_hold_for_their_own_interval_and_no_longer():
    text = own([1, 2, 3, 4], step_min=30, names="wave_height").replace("01:30", "02:00")
    series = read(own([5] * 15), text)
    assert column(series, "wave_height") == [1] * 3 + [2] * 3 + [3] * 3 + [None] * 3 + [4] * 3


@pytest.mark.parametrize(("year", "expected"), [("24", "2024-05-14"), ("98", "1998-05-14")])
def test_a_year_of_two_digits_in_a_column_of_its_own_is_not_the_day(year, expected):
    series = read(f"YY MM DD hh mm WS100\n{year} 05 14 00 00 8.1\n")
    assert times(series, "%Y-%m-%d") == [expected]


def test_year_day_of_the_year_and_hhmm():
    stamps = ["2024,60,2350", "2024,60,2400", "2024,61,10", "2024,367,20"]
    series = read("Year,DOY,HHMM,WS100\n" + "".join(f"{stamp},8.1\n" for stamp in stamps))
    assert times(series, "%m-%d %H:%M") == ["02-29 23:50", "03-01 00:00", "03-01 00:10"]
    assert "line 5" in notice(series, "unreadable_rows")
