"""A plan of the site as SVG: the reference in the middle, north up, and one scale for both axes."""

import math
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape

from campaigns.presentation.blocks import Picture, number, plain
from campaigns.presentation.plot import COLOURS
from campaigns.presentation.site import Spot, Surroundings
from kpis.directions import Sector

WIDTH, HEIGHT, RADIUS = 493, 204, 88
_X, _Y = 140, HEIGHT / 2
_KEY_X, _KEY_LINES = 275, 15
_GRID = "#c9d1d8"


def site_plan(around: Surroundings) -> Picture:
    device, obstacles, sectors, height_m = around
    spots = [*obstacles, *([device] if device else [])]
    reach_m = _round_up(max((s.distance_m + s.diameter_m / 2 for s in spots), default=1))
    parts = [*map(_wedge, sectors), *_rings(reach_m if spots else None)]
    for count, obstacle in enumerate(obstacles, 1):
        x, y = _at(obstacle.bearing_deg, obstacle.distance_m / reach_m)
        radius = max(RADIUS * obstacle.diameter_m / 2 / reach_m, 2)
        parts += [_obstacle(x, y, radius), _text(x + radius + 1.5, y + 2.3, str(count))]
    parts.append(_reference(_X, _Y))
    if device:
        parts.append(_device(*_at(device.bearing_deg, device.distance_m / reach_m)))
    parts += _key(device, obstacles, sectors)
    drawing = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        f'font-family="DejaVu Sans" font-size="6.8" fill="#1b2733">{"".join(parts)}</svg>'
    )
    excluded = f", with the sectors excluded at {height_m:g} m" if sectors else ""
    return Picture(f"Plan of the site{excluded}", drawing.encode())


def _round_up(metres: float) -> float:
    decade = 10.0 ** math.floor(math.log10(max(metres, 1)))
    return next(step * decade for step in (1.2, 1.6, 2, 3, 4, 6, 8, 10) if step * decade >= metres)


def _at(bearing_deg: float, share: float) -> tuple[float, float]:
    angle = math.radians(bearing_deg)
    return _X + share * RADIUS * math.sin(angle), _Y - share * RADIUS * math.cos(angle)


def _wedge(sector: Sector) -> str:
    width = (sector[1] - sector[0]) % 360 or 360
    rim = (_at(sector[0] + width * step / 90, 1) for step in range(91))
    return _excluded(f"M{_X} {_Y}" + "".join(f"L{x:.1f} {y:.1f}" for x, y in rim) + "z")


def _rings(reach_m: float | None) -> Iterator[str]:
    cross = f"M{_X - RADIUS} {_Y}h{2 * RADIUS}M{_X} {_Y - RADIUS}v{2 * RADIUS}"
    yield f'<path d="{cross}" stroke="{_GRID}" stroke-width="0.5"/>'
    for share in (0.5, 1) if reach_m else (1,):
        look = f'fill="none" stroke="{_GRID}" stroke-width="0.6"'
        yield f'<circle cx="{_X}" cy="{_Y}" r="{share * RADIUS}" {look}/>'
        if reach_m:
            yield _text(_X + 2, _Y + share * RADIUS - 3, f"{number(share * reach_m)} m")
    for quarter, letter in enumerate("NESW"):
        x, y = _at(90 * quarter, 1 + 7 / RADIUS)
        yield _text(x - 2.6, y + 2.4, letter)


def _key(device: Spot | None, obstacles: Sequence[Spot], sectors: Sequence[Sector]) -> list[str]:
    def place(spot: Spot) -> str:
        name = spot.name if len(spot.name) <= 28 else f"{spot.name[:27]}…"
        return f"{name}: {number(spot.distance_m, 0)} m at {spot.bearing_deg:.0f}°"

    lines = [(_reference(0, 0), "Reference")]
    if device:
        lines.append((_device(0, 0), place(device)))
    swatch = _excluded("M-4 -3h8v6h-8z")
    lines += [(swatch, f"Excluded: wind from {a:.4g}° to {b:.4g}°") for a, b in sectors]
    lines += [(_obstacle(0, 0, 2.5), f"{n}. {place(each)}") for n, each in enumerate(obstacles, 1)]
    if len(lines) > _KEY_LINES:
        lines[_KEY_LINES - 1 :] = [("", f"and {len(lines) - _KEY_LINES + 1} more")]
    top = _Y - 6 * (len(lines) - 1)
    return [
        f'<g transform="translate({_KEY_X} {top + 12 * at})">{sign}{_text(9, 2.3, words)}</g>'
        for at, (sign, words) in enumerate(lines)
    ]


def _excluded(path: str) -> str:
    return f'<path d="{path}" fill="{COLOURS["muted"]}" opacity="0.35"/>'


def _reference(x: float, y: float) -> str:
    return f'<path d="M{x} {y - 4}l3.6 6.4h-7.2z" fill="{COLOURS["reference"]}"/>'


def _device(x: float, y: float) -> str:
    return (
        f'<path d="M{x:.1f} {y - 3.6:.1f}l3.6 3.6l-3.6 3.6l-3.6 -3.6z" fill="{COLOURS["device"]}"/>'
    )


def _obstacle(x: float, y: float, radius: float) -> str:
    look = f'fill="#fff" stroke="{COLOURS["limit"]}" stroke-width="0.9"'
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" {look}/>'


def _text(x: float, y: float, text: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}">{escape(plain(text))}</text>'
