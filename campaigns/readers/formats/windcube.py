"""WindCube 10-minute statistics (.sta), versions 1 and 2."""

import re

from campaigns.readers.columns.signals import Column
from campaigns.readers.options import StampEnd
from campaigns.readers.tables.header import Header
from campaigns.readers.tables.layout import Layout, matching
from campaigns.readers.tables.text import fold

_V2_PROFILE = {
    "windspeed": "speed",
    "windspeeddispersion": "speed_std",
    "winddirection": "direction",
    "z-wind": "vertical_speed",
    "cnr": "cnr",
    "dataavailability": "availability",
}
_V2_WEATHER = {"exttemp": "temperature", "pressure": "pressure", "relhumidity": "humidity"}
_V1_PROFILE = {
    "vhm": "speed",
    "dvh": "speed_std",
    "azim": "direction",
    "cnrm": "cnr",
    "avail.": "availability",
}
_SKIPPED = (
    r"inttemp|wipercount|[\d.]+m(windspeed(min|max)|z-winddispersion|cnrmin|doppspectbroad)"
    r"|tm|(vh(min|max)|d?[uvw]m?|d?cnr(min|max)?|d?(sigma|spect)[a-z]*)\d*"
)
_NUMBER = r"(\d{1,3}(?:\.\d+)?)"
_COORDINATE = re.compile(
    rf"""(?<![\d.-]){_NUMBER}(?:[°º\ufffd] ?(?:{_NUMBER}' ?(?:{_NUMBER}["']*)?)?)? ?([NSEW])\b"""
)


def recognise(header: Header) -> Layout | None:
    names = [fold(name).partition("(")[0] for name in header.names]
    stamp = _stamp(header)
    if header.stated(r"^\W*(HeaderSize)\s*=") or (stamp and "wipercount" in names):
        columns, title = _version_2(names), "WindCube v2"
    elif header.stated(r"^\W*(HeaderLength)\s*="):
        columns, title = _version_1(header, names), "WindCube v1"
        stamp = "end"
    else:
        return None
    return Layout(
        title,
        header,
        columns,
        timezone=header.stated(r"^\W*timezone\s*=\s*([^\t;,\n\"]*)") or None,
        stamp=stamp,
        date_order="dmy",
        serial=header.stated(r"^\W*ID\s?System\s*=\s*([^\t;,\n\"]*)") or None,
        fixed_position=_position(header.stated(r"^\W*GPS Loca\w+\s*=(.{0,120})") or ""),
        absent_at_zero=tuple(index for index, name in enumerate(names) if name in _V2_WEATHER),
        skipped=matching(names, _SKIPPED),
    )


def _stamp(header: Header) -> StampEnd | None:
    said = " ".join(fold(name) for name in header.names if fold(name).startswith("timestamp"))
    return "end" if "endofinterval" in said else "start" if "startofinterval" in said else None


def _position(text: str) -> tuple[float, float] | None:
    """From decimal degrees (v2) or degrees, minutes and seconds (v1). With no fix, both are 0."""
    found = {
        side in "NS": (float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600)
        * (-1 if side in "SW" else 1)
        for degrees, minutes, seconds, side in _COORDINATE.findall(text)
    }
    if (
        len(found) < 2
        or not any(found.values())
        or abs(found[True]) > 90
        or abs(found[False]) > 360
    ):
        return None
    return found[True], found[False]


def _version_2(names: list[str]) -> dict[int, Column]:
    columns = {}
    for index, name in enumerate(names):
        match = re.fullmatch(r"(\d{1,4}(?:\.\d+)?)m(.+)", name)
        if match and match[2] in _V2_PROFILE:
            columns[index] = Column(_V2_PROFILE[match[2]], float(match[1]))
        elif name in _V2_WEATHER:
            columns[index] = Column(_V2_WEATHER[name])
        elif name == "vbatt":
            columns[index] = Column("battery_voltage")
    return columns


def _version_1(header: Header, names: list[str]) -> dict[int, Column]:
    """Its columns are numbered by their place in the list of heights."""
    listed = header.stated(r"^\W*Altitudes\s*\(m\)\s*=(.*)") or ""
    heights = [float(height) for height in re.findall(r"\d{1,4}(?:\.\d+)?", listed)]
    numbered = {
        index: (match[1], int(match[2]))
        for index, name in enumerate(names)
        if (match := re.fullmatch(r"(\D+)(\d{1,3})", name)) and match[1] in _V1_PROFILE
    }
    # The CNR has no number: it belongs to the height whose columns stand before it.
    for index in (index for index, name in enumerate(names) if name == "cnrm"):
        if before := [other for other in numbered if other < index]:
            numbered[index] = ("cnrm", numbered[max(before)][1])
    places = {place for _, place in numbered.values()}
    if places != set(range(1, len(heights) + 1)):
        raise header.fault(
            f"the line Altitudes(m)= lists {len(heights)} heights, but the columns are numbered "
            f"for {len(places)}; mend that line"
        )
    return {
        index: Column(_V1_PROFILE[name], heights[place - 1])
        for index, (name, place) in numbered.items()
    }
