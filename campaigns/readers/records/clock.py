"""From a file's own clock to UTC: day and month order, zone and daylight saving."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from campaigns.errors import InputError
from campaigns.readers.options import DateOrder
from campaigns.readers.parsed import Remark, remark_on
from campaigns.readers.tables.text import quote
from campaigns.readers.times.stamps import DAY, HOUR, NO_TIME, SECOND, Micros, Stamps
from campaigns.readers.times.zones import parse_zone

AMBIGUOUS_ORDER = "the date order is ambiguous"
ORDER_NAMES = {"dmy": "day first", "mdy": "month first"}


class DateOrderError(InputError):
    """Nothing settles whether the day or the month comes first."""


def in_order(stamps: Stamps, order: DateOrder) -> Micros:
    return stamps.day_first if order == "dmy" else stamps.month_first


def order_matters(stamps: Stamps) -> bool:
    return bool((stamps.day_first != stamps.month_first).any())


def proving_rows(stamps: Stamps) -> dict[DateOrder, int]:
    """For each order, the first row that can be read only that way."""
    day_first, month_first = stamps.day_first != NO_TIME, stamps.month_first != NO_TIME
    proofs: dict[DateOrder, np.ndarray] = {
        "dmy": day_first & ~month_first,
        "mdy": month_first & ~day_first,
    }
    return {order: int(proof.argmax()) for order, proof in proofs.items() if proof.any()}


def order_by_continuity(stamps: Stamps) -> DateOrder | None:
    """The order in which the records run on through midnight, if the other leaps by a month."""
    readable = stamps.day_first != NO_TIME
    runs_on, leaps = {}, {}
    orders: tuple[DateOrder, ...] = ("dmy", "mdy")
    for order in orders:
        times = np.unique(in_order(stamps, order)[readable])
        steps = np.diff(times)[np.diff(times // DAY) > 0]
        runs_on[order], leaps[order] = (steps <= HOUR).any(), (steps > 26 * DAY).all()
    for order, other in (orders, orders[::-1]):
        if runs_on[order] and leaps[other]:
            return order
    return None


def to_utc(
    local: Micros, offsets: Micros, setting: str | None, stated: str | None, file: str
) -> tuple[Micros, list[Remark]]:
    """An offset in a stamp always holds. Others take the settings' zone, else the header's."""
    bare = offsets == NO_TIME
    remarks: list[Remark] = []
    if not bare.any():
        utc = local - offsets
    else:
        zone = _zone(setting, stated, file, remarks)
        utc = _localise(local, zone, file, remarks)
        if not bare.all():
            utc[~bare] = local[~bare] - offsets[~bare]
    if setting and not bare.all():
        row = int(bare.argmin())
        if _localise(local[row : row + 1], parse_zone(setting), file, [])[0] != utc[row]:
            text = (
                f"the stamps carry their own offset from UTC, which was used and not {setting}\n"
                "If that offset is wrong, correct the clock (clock_offset_min in a trial file)."
            )
            remarks.append(Remark("timezone_conflict", text, file))
    return utc, remarks


def _zone(setting: str | None, stated: str | None, file: str, remarks: list[Remark]) -> tzinfo:
    try:
        own = parse_zone(stated) if stated else None
    except ValueError:
        if not setting:
            cause = f"its time zone {quote(stated or '')} is not understood; set timezone"
            raise InputError(cause, file=file) from None
        own = None
    if setting and own and own != parse_zone(setting):
        text = (
            f"the file gives its zone as {stated}, but the settings say {setting}, which was used"
        )
        remarks.append(Remark("timezone_conflict", text, file))
    if not setting and not own:
        text = (
            "the time zone is not stated, so UTC was assumed\n"
            "State the time zone (timezone) to be sure."
        )
        remarks.append(Remark("timezone_assumed", text, file))
    return parse_zone(setting or stated or "UTC")


def _localise(local: Micros, zone: tzinfo, file: str, remarks: list[Remark]) -> Micros:
    if (fixed := zone.utcoffset(None)) is not None:
        return local - int(fixed.total_seconds()) * SECOND
    index = pd.DatetimeIndex(local.view("datetime64[us]"))
    one, other = (
        index.tz_localize(zone, ambiguous=np.full(len(local), summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy()
        .view(np.int64)
        for summer in (True, False)
    )
    utc, late = np.minimum(one, other), np.maximum(one, other)
    doubled = np.flatnonzero(utc != late)
    for day in np.unique(local[doubled] // DAY):
        rows = doubled[local[doubled] // DAY == day]
        rows = rows[::-1] if local[0] > local[-1] else rows
        turns = np.flatnonzero(np.diff(local[rows]) <= 0)
        if len(turns) == 1:
            second_pass = rows[turns[0] + 1 :]
            utc[second_pass] = late[second_pass]
        else:
            utc[rows] = NO_TIME
    if (lost := utc == NO_TIME).any():
        text = (
            f"stamps in the hour that {zone} skips or repeats could not be placed and were left "
            "out\nCheck that the logger really follows daylight saving."
        )
        remarks.append(remark_on(local[lost], "daylight_saving", text, file))
    return utc
