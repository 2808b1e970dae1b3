"""Where the instruments stood, and how that looks from above."""

from collections.abc import Iterator

from campaigns.presentation.blocks import Block, Facts, Picture, number
from campaigns.presentation.site import device_spot, positions, surroundings
from campaigns.presentation.subject import Subject
from campaigns.reports.authored import Site
from campaigns.reports.site_plan import site_plan


def coordinates(latitude_deg: float, longitude_deg: float) -> str:
    east_deg = (longitude_deg + 180) % 360 - 180
    north, east = "N" if latitude_deg >= 0 else "S", "E" if east_deg >= 0 else "W"
    return f"{abs(latitude_deg):.4f}° {north}, {abs(east_deg):.4f}° {east}"


def whereabouts(subject: Subject, site: Site) -> str:
    """The site's coordinates, or else an instrument's. Empty if none are known."""
    if site.latitude_deg is not None and site.longitude_deg is not None:
        return coordinates(site.latitude_deg, site.longitude_deg)
    return next((coordinates(*found) for found in positions(subject) if found), "")


def site_facts(subject: Subject, site: Site, name: str) -> Facts:
    depth_m, device = site.water_depth_m, device_spot(subject)
    rows = [
        ("Site", name),
        ("Coordinates", whereabouts(subject, site) or "Not stated"),
        ("Water depth", f"{number(depth_m)} m" if depth_m is not None and subject.floating else ""),
        (
            "Device from the reference",
            f"{number(device.distance_m, 0)} m, bearing {device.bearing_deg:.0f}°"
            if device
            else "",
        ),
    ]
    return Facts([row for row in rows if row[1]])


def plan(subject: Subject) -> Iterator[Block]:
    if found := surroundings(subject):
        sectors = f", with the sectors excluded at {found.height_m:g} m" if found.sectors else ""
        drawing = site_plan(found.device, found.obstacles, found.sectors)
        yield Picture(f"Plan of the site{sectors}", drawing)
