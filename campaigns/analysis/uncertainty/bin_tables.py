"""Bin tables as people save, type or paste them."""

import csv
import difflib
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from campaigns.analysis.settings.faults import cause_of
from campaigns.analysis.settings.uncertainty import BinRow, BinTable, ReferenceRow, ReferenceTable
from campaigns.analysis.uncertainty.lookup import nearest
from campaigns.errors import InputError
from campaigns.readers.files.originals import Original, from_bytes
from campaigns.readers.small_tables import Table, TableRow, read_table
from kpis.bins import MIN_PAIRS

MAX_ROWS = 2000
RowT = TypeVar("RowT", BinRow, ReferenceRow)

BIN_COLUMNS: dict[str, tuple[str, ...]] = {
    "height_m": ("device_height_m",),
    "reference_height_m": ("ref_height_m",),
    "bin_ms": ("bin_centre_ms", "bin_center_ms"),
    "bin_lower_ms": (),
    "bin_upper_ms": (),
    "n": ("count",),
    "reference_mean_ms": ("v_ref_ms",),
    "device_mean_ms": ("v_device_ms",),
    "mean_deviation_ms": ("mean_dev_ms",),
    "mean_deviation_pct": ("mean_dev_pct",),
    "abs_mean_deviation_ms": ("abs_mean_dev_ms",),
    "deviation_std_ms": ("std_diff_ms",),
    "device_std_ms": ("std_device_ms",),
    "device_min_ms": ("v_device_min_ms",),
    "device_max_ms": ("v_device_max_ms",),
    "u_reference_ms": ("u_ref_ms",),
    "u_reference_pct": ("u_ref_pct",),
    "printed_u_ms": ("u_total_ms", "u_cal_ms", "u_ms"),
    "printed_u_pct": ("u_total_pct", "u_cal_pct", "u_pct"),
}
"""Each column, with the other headings that it may have; the first that is present counts."""
REFERENCE_COLUMNS: dict[str, tuple[str, ...]] = {
    **{name: BIN_COLUMNS[name] for name in ("height_m", "bin_ms", "bin_lower_ms", "bin_upper_ms")},
    "u_ms": ("u_total_ms", "u_cal_ms", "u_verification_ms", "u_reference_ms", "u_ref_ms"),
    "u_pct": ("u_total_pct", "u_cal_pct", "u_verification_pct", "u_reference_pct", "u_ref_pct"),
    "valid": (),
    "reference_valid": (),
}
_ONLY_SHOWN = ("device_min_ms", "device_max_ms")
"""No figure rests on these, so a heading that resembles one is no error."""
TYPED = "The typed table"
_NAMES = re.compile(r"(?=.*_ms)[a-z]\w*(?:(?:[,;\t] *| +)[a-z]\w*)+")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False, "": True}


def read_bin_table(original: Original, height_m: float | None = None) -> tuple[BinRow, ...]:
    """Read a published calibration.

    `height_m` is the height of a table that has only one. It replaces the table's own column.
    """
    table = read_table(original, expect=("n",), whole_rows=True)
    headings = _headings(table, BIN_COLUMNS)
    needed = ["n", "reference_mean_ms", "device_mean_ms"] + ([] if height_m else ["height_m"])
    _require(table, headings, needed)
    if height_m and (column := headings.get("height_m")):
        heights = {line.number(column) for line in table.rows} - {None}
        if len(heights) > 1:
            raise InputError(
                f"the table has {len(heights)} heights, so {height_m:g} m cannot be the height of "
                "every row; leave the height empty, and change the column height_m",
                file=table.file,
            )
    rows = _rows(table, headings, BinRow, {"height_m": height_m} if height_m else {})
    return _checked(BinTable, rows, table)


def read_reference_table(original: Original) -> tuple[ReferenceRow, ...]:
    """An instrument's uncertainty by bin and, if it varies, by height."""
    table = read_table(original, expect=("bin_ms",), whole_rows=True)
    headings = _headings(table, REFERENCE_COLUMNS)
    _require(table, headings, [])
    if "height_m" in headings and table.has("reference_height_m"):
        table = _nearest_references(table, headings["height_m"])
    return _checked(ReferenceTable, _rows(table, headings, ReferenceRow, {}), table)


def _nearest_references(table: Table, height_column: str) -> Table:
    """Keep one comparison for each height: that with the nearest reference, as a chain does."""
    pairs = [(row.number(height_column), row.number("reference_height_m")) for row in table.rows]
    chosen = {
        height: nearest(references, height)
        for height in {height for height, _ in pairs}
        if height and (references := [ref for own, ref in pairs if own == height and ref])
    }
    rows = (
        row
        for row, (height, reference) in zip(table.rows, pairs, strict=True)
        if not height or not reference or chosen[height] == reference
    )
    return replace(table, rows=tuple(rows))


def pasted_table(text: str) -> Original:
    """Rows pasted under a typed line of names, which need not have the same separator."""
    lines = text.splitlines()
    filled = [place for place, line in enumerate(lines) if line.strip()]
    if len(filled) > 1 and _NAMES.fullmatch(head := lines[filled[0]].strip()):
        row = lines[filled[1]].strip(" ")
        spaced = re.search(r"\d +\S+ +\S|^\S*\d +\S+$", row) and ", " not in row
        mark = next((mark for mark in "\t;|" if mark in row), " " if spaced else ",")
        if mark != "|":
            lines[filled[0]] = mark.join(re.findall(r"\w+", head))
    return from_bytes(TYPED, "\n".join(lines).encode())


def as_text(rows: Sequence[BinRow] | Sequence[ReferenceRow]) -> str:
    """CSV that reads back as these rows."""
    values = [row.model_dump(exclude_defaults=True) for row in rows]
    fields = type(rows[0]).model_fields if rows else ()
    text = io.StringIO()
    names = [name for name in fields if any(name in row for row in values)]
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows(values)
    return text.getvalue().strip()


def _key(heading: str) -> str:
    """`Reference mean (m/s)` and `reference_mean_ms` are one heading."""
    return re.sub(r"[^a-z0-9]", "", heading.lower().replace("%", "pct"))


def _headings(table: Table, columns: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    """The table's heading for each column it has. Others are ignored, unless they look mistyped."""
    present = {_key(heading): heading for heading in table.names}
    found = {}
    for name, others in columns.items():
        if keys := [key for key in map(_key, (name, *others)) if key in present]:
            found[name] = present[keys[0]]
    known = {_key(heading) for name, others in columns.items() for heading in (name, *others)}
    absent = {_key(name): name for name in columns if name not in (*found, *_ONLY_SHOWN)}
    for key, heading in present.items():
        if key not in known and (close := difflib.get_close_matches(key, absent, 1, 0.88)):
            cause = f"the column '{heading}' is unknown; did you mean {absent[close[0]]}?"
            raise InputError(cause, file=table.file)
    return found


def _require(table: Table, headings: Mapping[str, str], names: list[str]) -> None:
    has_edges = "bin_lower_ms" in headings and "bin_upper_ms" in headings
    missing = [name for name in names + ([] if has_edges else ["bin_ms"]) if name not in headings]
    if missing:
        raise InputError(
            f"the table lacks {', '.join(missing)}; its first row must name the columns, and "
            f"names {', '.join(table.names)}",
            file=table.file,
        )
    if not 0 < len(table.rows) <= MAX_ROWS:
        cause = f"a bin table has 1 to {MAX_ROWS} rows, and this has {len(table.rows)}"
        raise InputError(cause, file=table.file)


def _rows(
    table: Table, headings: Mapping[str, str], model: type[RowT], overrides: Mapping[str, float]
) -> tuple[RowT, ...]:
    rows: dict[str, tuple[int, RowT]] = {}
    for line in table.rows:
        try:
            row = model.model_validate({**_values(line, headings), **overrides})
        except InputError:
            raise
        except ValueError as error:
            raise InputError(_cause(error), file=table.file, line=line.line) from None
        if row.label in rows:
            cause = f"{row.label} is on line {rows[row.label][0]} already"
            raise InputError(cause, file=table.file, line=line.line)
        rows[row.label] = (line.line, row)
    return tuple(row for _, row in rows.values())


def _values(line: TableRow, headings: Mapping[str, str]) -> dict[str, float]:
    flags = [line.text(h).lower() for name, h in headings.items() if name.endswith("valid")]
    if unknown := set(flags) - set(_FLAGS):
        raise ValueError(f"valid is '{unknown.pop()}'; write true or false")
    values = {
        name: number
        for name, heading in headings.items()
        if not name.endswith("valid") and (number := line.number(heading)) is not None
    }
    if flags:
        values["valid"] = all(_FLAGS[flag] for flag in flags)
    lower, upper = values.pop("bin_lower_ms", None), values.pop("bin_upper_ms", None)
    if "bin_ms" not in values and lower is not None and upper is not None:
        # The end bins may be half as wide, as TNO's are.
        centre = round(lower + upper) / 2
        if not centre - 0.25 <= lower < upper <= centre + 0.25:
            raise ValueError(f"{lower:g} to {upper:g} m/s is no 0.5 m/s bin such as 3.75 to 4.25")
        values["bin_ms"] = centre
    device, reference = values.get("device_mean_ms"), values.get("reference_mean_ms")
    if device and reference and values.get("n", 0) >= MIN_PAIRS and device < reference / 4:
        raise ValueError(
            f"device_mean_ms {device:g} is far below reference_mean_ms {reference:g}; check that "
            "no cell is missing, and the order of the columns"
        )
    return values


def _cause(error: ValueError) -> str:
    if not isinstance(error, ValidationError):
        return str(error)
    first = error.errors()[0]
    text = "it is empty" if first["type"] == "missing" else cause_of(first)
    text = f"it {text}" if text.startswith("should") else text
    return ": ".join([*map(str, first["loc"]), text])


def _checked(kind: Any, rows: tuple[RowT, ...], table: Table) -> tuple[RowT, ...]:
    try:
        TypeAdapter(kind).validate_python(rows)
    except ValidationError as error:
        raise InputError(_cause(error), file=table.file) from None
    return rows
