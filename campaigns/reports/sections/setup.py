"""What was measured, by what, at which heights, and what was done to the readings."""

from collections.abc import Iterator
from dataclasses import replace

from campaigns.analysis.diagnostics.position import Position
from campaigns.analysis.result.trial import Result, Setup, SideSummary
from campaigns.analysis.settings.sides import Correction, Side
from campaigns.analysis.wording import heights_text
from campaigns.presentation.blocks import (
    NO_FIGURE,
    Block,
    Cell,
    Column,
    Facts,
    Row,
    Section,
    Table,
    moment,
    number,
)
from campaigns.presentation.dossier import documents
from campaigns.presentation.evidence import evidence_plot
from campaigns.presentation.site import device_spot, plan_plot, positions
from campaigns.presentation.subject import Subject
from campaigns.reports.authored import Site
from campaigns.reports.details import ReportDetails
from campaigns.reports.wording import columns_in_words


def setup(subject: Subject, details: ReportDetails) -> Section:
    result = subject.result
    if result.kind == "table":
        source = subject.settings.uncertainty.source
        text = (
            "This assessment starts from a table of bin statistics and not from measured records. "
            "Availability, coverage, the regressions and turbulence therefore cannot be assessed."
        )
        heights = ", ".join(f"{height.height_m:g}" for height in result.heights)
        facts = [("Bin table", source or "Entered in the settings"), ("Heights", f"{heights} m")]
        return Section("Set-up", [text, Facts(facts), _documents(details)])
    blocks: list[Block] = [
        "Times are in UTC. A record is a 10-minute mean, named by the start of its interval.",
        _site_facts(subject, details.site, dict(details.facts).get("Site", "")),
        _instruments(subject, details),
        plan_plot(subject) or "",
        _heights(result),
        _sensors(subject),
        _corrections(subject),
        _layout(subject),
        _documents(details),
    ]
    if result.distance:
        distance = evidence_plot("distance", "Distance between the two", result.distance)
        distance.appendix = True
        blocks.append(distance)
    return Section("Site and equipment", blocks)


def _site_facts(subject: Subject, site: Site, name: str) -> Facts:
    depth_m, device = site.water_depth_m, device_spot(subject)
    away = f"{number(device.distance_m, 0)} m, bearing {device.bearing_deg:.0f}°" if device else ""
    rows = [
        ("Site", name),
        ("Coordinates", whereabouts(subject, site) or "Not stated"),
        ("Water depth", f"{number(depth_m)} m" if depth_m is not None and subject.floating else ""),
        ("Device from the reference", away),
    ]
    return Facts([row for row in rows if row[1]])


def whereabouts(subject: Subject, site: Site) -> str:
    """The site's coordinates, or else an instrument's. Empty if none are known."""
    if site.latitude_deg is not None and site.longitude_deg is not None:
        return coordinates(site.latitude_deg, site.longitude_deg)
    return next((coordinates(*found) for found in positions(subject) if found), "")


def coordinates(latitude_deg: float, longitude_deg: float) -> str:
    east_deg = (longitude_deg + 180) % 360 - 180
    north, east = "N" if latitude_deg >= 0 else "S", "E" if east_deg >= 0 else "W"
    return f"{abs(latitude_deg):.4f}° {north}, {abs(east_deg):.4f}° {east}"


def serials(summary: SideSummary | None, side: Side | None) -> str:
    named = [serial for source in summary.sources for serial in source.serials] if summary else []
    return ", ".join(dict.fromkeys([*named, *(side.serials if side else ())]))


def _sides(subject: Subject) -> Iterator[tuple[str, SideSummary, Side]]:
    settings, result = subject.settings, subject.result
    if result.device:
        yield "Device", result.device, settings.device
    if result.reference:
        yield "Reference", result.reference, settings.reference or Side()


def _instruments(subject: Subject, details: ReportDetails) -> Table:
    """A property that neither side has is left out."""
    firmware = details.device_firmware, details.reference_firmware
    sides = {
        name: _describe(summary, side, version, position)
        for (name, summary, side), version, position in zip(
            _sides(subject), firmware, positions(subject), strict=False
        )
    }
    labels = next(iter(sides.values()), {})
    rows = [[label, *(side[label] or None for side in sides.values())] for label in labels]
    stated = [row for row in rows if any(row[1:])]
    return Table("Instruments", [Column("Property"), *map(Column, sides)], stated)


def _describe(
    summary: SideSummary, side: Side, firmware: str, position: Position | None
) -> dict[str, Cell]:
    formats = dict.fromkeys(name for source in summary.sources for name in source.formats)
    return {
        "Kind": side.kind or "not stated",
        "Serial numbers": serials(summary, side),
        "Firmware": firmware,
        "Position": coordinates(*position) if position else None,
        "Heights [m]": ", ".join(f"{height:g}" for height in summary.heights_m),
        "Heights not compared [m]": ", ".join(f"{h:g}" for h in summary.unpaired_m),
        "Height datum": side.datum or "not stated",
        "North": side.north or "not stated",
        "File formats": ", ".join(formats),
        "Deliveries": len(summary.sources),
        "Records": f"{summary.records:,}",
        "First record": summary.first,
        "Last record": summary.last,
        "Time zone": side.timezone,
        "Timestamps mark the": side.stamp,
        "Height offset [m]": side.height_offset_m,
        "Direction offset [°]": side.direction_offset_deg,
        "Clock offset [min]": side.clock_offset_min,
    }


def _documents(details: ReportDetails) -> Table:
    return replace(documents(details.documents), title="Documents attached to the campaign")


def _heights(result: Result) -> Table:
    sides = ("Reference", "Device") if result.reference else ("Device",)
    columns = [Column(f"{side} {how}", "m") for side in sides for how in ("as built", "in file")]
    rows = [
        [
            *((each.reference_m, each.reference_file_m) if result.reference else ()),
            each.device_m,
            each.device_file_m,
            each.start,
            each.end,
            columns_in_words(" and ".join(height.reference_columns)) or None,
            heights_text(height.between_m) if height.between_m else None,
        ]
        for height in reversed(result.heights)
        for each in height.setups
    ]
    derived = any(height.between_m for height in result.heights)
    note = "Nothing is interpolated between heights." if result.reference and not derived else ""
    columns += [Column("From", "UTC"), Column("To", "UTC"), Column("Reference sensor")]
    columns.append(Column("Device derived between"))
    differ = any(
        len(height.setups) > 1 or len({m for m in _metres(each) if m is not None}) > 1
        for height in result.heights
        for each in height.setups
    )
    paired_cups = any(len(height.reference_columns) > 1 for height in result.heights)
    return Table("Heights", columns, rows, note, printed=differ or paired_cups or derived)


def _metres(each: Setup) -> tuple[float | None, ...]:
    return each.reference_m, each.reference_file_m, each.device_m, each.device_file_m


def _sensors(subject: Subject) -> Table:
    rows: list[Row] = [
        {
            Column("Cup"): columns_in_words(cup.column),
            Column("Serial number"): cup.serial or NO_FIGURE,
            Column("Boom", "°"): cup.boom_deg,
            Column("Class number"): cup.class_number,
            Column("Calibration, k = 1", "m/s"): cup.calibration_ms,
            Column("Mounting", "%"): cup.mounting_pct,
            Column("Lightning finial", "%"): cup.finial_pct,
        }
        for _, _, side in _sides(subject)
        for cup in side.sensors
    ]
    return Table.of("Cup anemometers", rows)


def _layout(subject: Subject) -> Table:
    layout = subject.settings.filters.layout
    rows: list[list[Cell]] = [
        [each.name or "Obstacle", each.bearing_deg, each.distance_m, each.diameter_m]
        for each in layout.obstacles
    ]
    if layout.device_distance_m or layout.device_bearing_deg is not None:
        rows.insert(0, ["The device", layout.device_bearing_deg, layout.device_distance_m, None])
    sizes = [Column("Bearing", "°"), Column("Distance", "m"), Column("Diameter", "m")]
    return Table(
        "Layout, as seen from the reference", [Column("Object"), *sizes], rows, appendix=True
    )


def _corrections(subject: Subject) -> Table:
    rows: list[Row] = [
        {
            Column("Side"): name,
            Column("From", "UTC"): moment(each.start) if each.start else "the start",
            Column("To", "UTC"): moment(each.end) if each.end else "the end",
            Column("Change"): correction_text(each),
            Column("Reason"): each.reason or "none given",
        }
        for name, _, side in _sides(subject)
        for each in side.corrections
    ]
    return Table.of("Corrections", rows)


def correction_text(correction: Correction) -> str:
    turn = correction.direction_offset_deg - correction.logger_direction_offset_deg
    factor, added = correction.speed_change
    changes = (
        (correction.height_offset_m, f"height {correction.height_offset_m:+g} m"),
        (turn, f"direction {turn:+g}°"),
        (correction.clock_offset_min, f"clock {correction.clock_offset_min:+} min"),
        ((factor, added) != (1, 0), f"speed × {factor:g} {added:+g} m/s"),
    )
    words = "; ".join(text for applies, text in changes if applies) or "none"
    return words + (
        f" ({columns_in_words(', '.join(correction.columns))})" if correction.columns else ""
    )
