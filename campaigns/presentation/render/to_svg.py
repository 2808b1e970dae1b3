"""Plots as SVG for print. All lengths are points.

The few shapes that a plot can hold are written directly: matplotlib's figures took three times
as long as the analysis that they showed. Its tick locators and colour maps are still used.
"""

import base64
import io
import math
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from PIL import Image

from campaigns.presentation.blocks import number, plain
from campaigns.presentation.plot import SHADES, Guide, HeatMap, Plot, Series, Values, as_values
from campaigns.presentation.render.scales import Scale, make_equal, stacked_bars
from campaigns.presentation.render.thinning import density, thinned

WIDTH = 493
MOST_PANELS = 16
_INK, _GREY, _GRID = "#1b2733", "#6b7782", "#e3e8ec"
_LETTER = 3.9
_POINTS_DRAWN = 2000
_DASHES = {"solid": "none", "dash": "4 2", "dot": "1 1.6", "dashdot": "4 1.5 1 1.5"}
_SYMBOLS = {
    "circle": "m-1.6 0c0 2.1 3.2 2.1 3.2 0c0 -2.1 -3.2 -2.1 -3.2 0",
    "dot": "m-.9 0c0 1.2 1.8 1.2 1.8 0c0 -1.2 -1.8 -1.2 -1.8 0",
    "square": "m-1.6 -1.6h3.2v3.2h-3.2z",
    "diamond": "m0 -2.4l2.4 2.4l-2.4 2.4l-2.4 -2.4z",
    "triangle-up": "m0 -2.2l2.2 3.8h-4.4z",
    "triangle-down": "m0 2.2l2.2 -3.8h-4.4z",
    "cross": "m-2.2 0h4.4m-2.2 -2.2v4.4",
    "x": "m-2 -2l4 4m0 -4l-4 4",
}


def svg(plots: Sequence[Plot]) -> bytes:
    """One plot across the page, or several in a grid. Panels with equal axes share their scale."""
    count, (across, height) = len(plots), _grid(plots)
    same_x, same_y = all(p.x == plots[0].x for p in plots), all(p.y == plots[0].y for p in plots)
    common_x = Scale(plots, "x") if same_x else None
    common_y = Scale(plots, "y") if same_y else None
    parts, top = _legend(plots)
    left, gap = 42, 12 if same_y else 46
    right = 48 if plots[0].heat_map and plots[0].heat_map.shades != "count" else 8
    if count == 1 and plots[0].inset:  # a regression reads best when it is nearly square
        left, right = 126, 92
    width = (WIDTH - left - right - gap * (across - 1)) / across
    above, below = (12 if count > 1 or plots[0].panel else 4), (14 if same_x else 25)
    for at, plot in enumerate(plots):
        row, column = divmod(at, across)
        box = (left + column * (width + gap), top + above + row * (above + height + below))
        if plot.polar:
            parts += _rose(plot, box[0] + width / 2 - 17, box[1] + height / 2, height / 2 - 8)
            continue
        scales = common_x or Scale([plot], "x"), common_y or Scale([plot], "y")
        if plot.to_scale:
            make_equal(*scales, width / height)
        panel = _Panel(plot, *scales, (*box, width, height))
        parts += panel.frame(y_labels=column == 0 or not same_y)
        parts += panel.content(f"clip{at}")
        if count > 1 or plot.panel:
            parts.append(_text(box[0], box[1] - 3.5, plot.panel or plot.title, "start", bold=True))
        if not same_x:
            parts.append(_text(box[0] + width / 2, box[1] + height + 19, str(plot.x)))
        if not same_y and str(plot.y) != plot.panel:
            parts.append(_text(box[0] - 32, box[1] + height / 2, str(plot.y), upright=True))
    bottom = top + math.ceil(count / across) * (above + height + below)
    if same_x and not plots[0].polar:
        parts.append(_text((left + WIDTH - right) / 2, bottom + 6, str(plots[0].axis("x"))))
    if same_y and not plots[0].polar:
        label = str(plots[0].axis("y")) + (", log scale" if plots[0].y.log else "")
        parts.append(_text(left - 34, (top + above + bottom - below) / 2, label, upright=True))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 9}" '
        f'font-family="DejaVu Sans" font-size="6.6" fill="{_INK}">{"".join(parts)}</svg>'
    ).encode()


def _grid(plots: Sequence[Plot]) -> tuple[int, float]:
    """How many panels stand in a row, and how high each is."""
    count, first = len(plots), plots[0]
    across = count if count <= 4 else 3 if count in (5, 6, 9) else 4
    if first.polar:
        return across, 170
    if cells := first.heat_map:
        return across, min(max(60 if cells.y.ticks else 125, 9 * len(cells.values)), 450)
    if any(plot.inset or plot.to_scale for plot in plots):
        return across, {1: 215, 2: 170, 3: 125, 4: 98}[across]
    if count in (10, 15) and all(plot.x == first.x for plot in plots):
        return 5, 72
    return across, {1: 140, 2: 115, 3: 88, 4: 72}[across]


class _Panel:
    """One plot inside its box of left, top, width and height."""

    def __init__(self, plot: Plot, x: Scale, y: Scale, box: tuple[float, ...]) -> None:
        self.plot, self.x_scale, self.y_scale = plot, x, y
        self.left, self.top, self.width, self.height = self.box = box
        self.bottom, self.is_small = self.top + self.height, self.width < 110

    def x(self, values: Values) -> Values:
        return self.left + self.width * self.x_scale.share(self.x_scale.numbers(values))

    def y(self, values: Values) -> Values:
        return self.bottom - self.height * self.y_scale.share(self.y_scale.numbers(values))

    def frame(self, y_labels: bool) -> Iterator[str]:
        grid, wordy = "", self.x_scale.is_time or self.x_scale.categories
        pitch = 38 if self.width > 200 else 30 if wordy else 22
        free_from = 0.0
        for share, label in self.x_scale.ticks(int(self.width // pitch)):
            x, half = self.left + share * self.width, _LETTER * len(label) / 2
            grid += f"M{x:.1f} {self.top:.1f}v{self.height + 2:.1f}"
            x = min(x, self.left + self.width + 6 - half)
            if x - half >= free_from:
                free_from = x + half + 2
                yield _text(x, self.bottom + 9, label)
        pitch = 8 if self.y_scale.axis.ticks else 16
        for share, label in self.y_scale.ticks(int(self.height // pitch)):
            y = self.bottom - share * self.height
            grid += f"M{self.left - 2:.1f} {y:.1f}h{self.width + 2:.1f}"
            if y_labels:
                yield _text(self.left - 4, y + 2.3, label, "end")
        yield _stroke(grid, _GRID, 0.5)
        edge = f"M{self.left:.1f} {self.top:.1f}v{self.height:.1f}h{self.width:.1f}"
        if self.y_scale.axis.zero and self.y_scale.low < 0:
            edge += f"M{self.left:.1f} {self.y(np.zeros(1))[0]:.1f}h{self.width:.1f}"
        yield _stroke(edge, _GREY, 0.6)

    def content(self, name: str) -> Iterator[str]:
        plot = self.plot
        if plot.heat_map:
            yield from self._heat_map(plot.heat_map)
            return
        room = _rectangle(self.left - 3, self.top - 3, self.width + 6, self.height + 6)
        yield f'<clipPath id="{name}"><path d="{room}"/></clipPath><g clip-path="url(#{name})">'
        yield from (self._guide(guide) for guide in plot.guides if guide.high is not None)
        yield from self._bars()
        for series in plot.series:
            if series.style != "bars":
                yield from self._series(series)
        yield from (self._guide(guide) for guide in plot.guides if guide.high is None)
        yield "</g>"
        for at, line in enumerate(plot.inset):
            yield _text(self.left + 3, self.top + 7 + 8 * at, line, "start")

    def _guide(self, guide: Guide) -> str:
        if guide.high is None:
            (y,) = self.y(as_values([guide.low]))
            line = f"M{self.left:.1f} {y:.1f}l{self.width:.1f} 0.0"
            return _stroke(line, guide.colour, 0.7, guide.dash)
        start, end = self.x(as_values([guide.low, guide.high]))
        area = _rectangle(start, self.top, end - start, self.height)
        return f'<path d="{area}" fill="{guide.colour}" opacity="0.2"/>'

    def _bars(self) -> Iterator[str]:
        stacks = list(stacked_bars(self.plot))
        for series, base in stacks:
            pitch = self.x_scale.bar_pitch([each for each, _ in stacks])
            width = 0.8 * self.width * pitch / (self.x_scale.high - self.x_scale.low)
            corners = zip(self.x(series.x), self.y(base), self.y(base + series.y), strict=True)
            boxes = ((x - width / 2, top, width, foot - top) for x, foot, top in corners)
            yield _filled("".join(_rectangle(*b) for b in boxes if np.isfinite(b).all()), series)

    def _series(self, series: Series) -> Iterator[str]:
        if found := density(series, _POINTS_DRAWN, self.plot.y):
            x_edges, y_edges, decades = found
            shares = decades / max(np.nanmax(decades), 1)
            yield self._image(x_edges, y_edges, shares, series.shades)
            return
        x, y = thinned(series, _POINTS_DRAWN)
        x, y = self.x(x), self.y(y)
        known = np.isfinite(x) & np.isfinite(y)
        places = [f"{a:.1f} {b:.1f}" for a, b in zip(x[known], y[known], strict=True)]
        if series.style == "line":
            joined = np.r_[False, known[:-1]][known]
            path = "".join(f"{'L' if j else 'M'}{p}" for j, p in zip(joined, places, strict=True))
            yield _stroke(path, series.colour, 0.45 * series.width, series.dash)
        if series.style == "area":
            yield _filled(f"M{'L'.join(places)}z", series)
        if series.caption:
            yield from (_text(a, b - 5, series.caption) for a, b in zip(x, y, strict=True))
        if series.interval:
            ends = np.array([x, *map(self.y, series.interval)]).T
            whiskers = ("M{:.1f} {:.1f}V{:.1f}".format(*e) for e in ends if np.isfinite(e).all())
            lines = _stroke("".join(whiskers), series.colour, 0.6)
            yield f'<g stroke-opacity="{0.35 if self.is_small else 1}">{lines}</g>'
        if series.symbol and len(places) > 200:
            dots = _stroke("".join(f"M{place}h.01" for place in places), series.colour, 1.4)
            yield f'<g stroke-linecap="round" stroke-opacity="0.55">{dots}</g>'
        elif series.symbol:
            yield _markers(places, series, small=self.is_small)

    def _image(self, x_edges: Values, y_edges: Values, shares: Values, shades: str) -> str:
        (left, right), (bottom, top) = self.x(x_edges[[0, -1]]), self.y(y_edges[[0, -1]])
        return _picture(shares, shades, (left, top, right - left, bottom - top))

    def _heat_map(self, cells: HeatMap) -> Iterator[str]:
        shares = cells.values / cells.top
        if cells.shades != "count":
            yield self._image(cells.x_edges, cells.y_edges, shares, cells.shades)
            left = self.left + self.width + 6
            scale = np.linspace(0, 1, 64)[:, None]
            yield _picture(scale, cells.shades, (left, self.top, 7, self.height))
            for share in (0, 0.5, 1):
                level = self.bottom - share * self.height + 2.3
                yield _text(left + 10, level, number(share * cells.top), "start")
            yield _text(left + 34, self.top + self.height / 2, cells.label, upright=True)
            return
        x, y = self.x(cells.x_edges), self.y(cells.y_edges)
        colours = _colours(shares, "count")
        for row, column in np.argwhere(np.isfinite(shares)):
            (left, right), (bottom, top) = x[column : column + 2], y[row : row + 2]
            area = _rectangle(left, top, right - left, bottom - top)
            yield f'<path d="{area}" fill="#{bytes(colours[row, column, :3]).hex()}"/>'
            count = number(cells.values[row, column], 0)
            ink = "#fff" if shares[row, column] > 0.6 else _INK
            yield f'<g fill="{ink}">{_text((left + right) / 2, (top + bottom) / 2 + 2, count)}</g>'


def _rose(plot: Plot, x: float, y: float, radius: float) -> Iterator[str]:
    scale = Scale([plot], "y")

    def place(bearing_deg: float, share: float) -> tuple[float, float]:
        angle = math.radians(bearing_deg)
        return x + share * radius * math.sin(angle), y - share * radius * math.cos(angle)

    yield _stroke(f"M{x - radius} {y}h{2 * radius}M{x} {y - radius}v{2 * radius}", _GRID, 1)
    for share, _ in scale.ticks(4):
        yield f'<circle cx="{x}" cy="{y}" r="{share * radius:.1f}" fill="none" stroke="{_GRID}"/>'
    for series, base in stacked_bars(plot):
        half, path = 0.45 * 360 / len(series.x), ""
        inner, outer = scale.share(base), scale.share(base + series.y)
        for at, *ends in zip(series.x, inner, outer, strict=True):
            turns = np.linspace(at - half, at + half, 5)
            rim = [place(t, ends[0]) for t in turns] + [place(t, ends[1]) for t in turns[::-1]]
            path += "M" + "L".join(f"{a:.1f} {b:.1f}" for a, b in rim) + "z"
        yield _filled(path, series)
    totals = sum(series.y for series in plot.series)
    # The rings are labelled on the diagonal with the shortest petals.
    quarters = np.array_split(np.asarray(totals), 4)
    bearing_deg = 45 + 90 * int(np.argmin([quarter.max(initial=0) for quarter in quarters]))
    for share, label in scale.ticks(4)[1:]:
        yield _text(*place(bearing_deg, share), f"{label} {plot.y.unit}")
    for at, label in enumerate("NESW"):
        across, down = place(90 * at, 1 + 6 / radius)
        yield _text(across, down + 2.3, label, bold=True)


def _legend(plots: Sequence[Plot]) -> tuple[list[str], float]:
    """The legend of all panels, and its height. A single entry needs none."""
    entries: dict[str, Series | Guide] = {}
    for plot in plots:
        for series in (s for s in plot.series if s.legend and not plot.heat_map):
            entries.setdefault(series.legend_name or series.name, series)
        for guide in plot.guides:
            entries.setdefault(guide.name, guide)
    parts, x, y = [], 42.0, 5
    for name, each in entries.items() if len(entries) > 1 else ():
        length = 26 + _LETTER * len(name)
        if x > 42 and x + length > WIDTH:
            x, y = 42, y + 10
        line, swatch = f"M{x:.1f} {y}h14", _rectangle(x + 2, y - 3, 10, 6)
        if isinstance(each, Guide) and each.high is not None:
            parts.append(f'<path d="{swatch}" fill="{each.colour}" opacity="0.2"/>')
        elif isinstance(each, Guide) or each.style == "line":
            parts.append(_stroke(line, each.colour, 0.9, each.dash))
        elif each.style != "points":
            parts.append(_filled(swatch, each))
        if isinstance(each, Series) and each.symbol:
            parts.append(_markers([f"{x + 7:.1f} {y}"], each))
        parts.append(_text(x + 17, y + 2.3, name, "start"))
        x += length
    return parts, y + 7 if parts else 0


def _text(
    x: float, y: float, text: str, anchor: str = "middle", bold: bool = False, upright: bool = False
) -> str:
    place = f"translate({x:.1f} {y:.1f}){' rotate(-90)' if upright else ''}"
    look = f'text-anchor="{anchor}" font-weight="{"bold" if bold else "normal"}"'
    return f'<text transform="{place}" {look}>{escape(plain(text))}</text>'


def _rectangle(left: float, top: float, width: float, height: float) -> str:
    return f"M{left:.2f} {top:.2f}h{width:.2f}v{height:.2f}h{-width:.2f}z"


def _stroke(path: str, colour: str, width: float, dash: str = "solid", fill: str = "none") -> str:
    look = f'stroke="{colour}" stroke-width="{width}" stroke-dasharray="{_DASHES[dash]}"'
    return f'<path d="{path}" fill="{fill}" stroke-linejoin="round" {look}/>'


def _filled(path: str, series: Series) -> str:
    if not series.hatched:
        opacity = 0.35 if series.style == "area" else 1
        return f'<path d="{path}" fill="{series.colour}" opacity="{opacity}"/>'
    name = f"hatch{series.colour[1:]}"
    return (
        f'<pattern id="{name}" width="2.4" height="2.4" patternUnits="userSpaceOnUse" '
        f'patternTransform="rotate(45)">{_stroke("M1 0v2.4", series.colour, 1)}</pattern>'
    ) + _stroke(path, series.colour, 0.4, fill=f"url(#{name})")


def _markers(places: Sequence[str], series: Series, small: bool = False) -> str:
    symbol = series.symbol or "circle"
    shape = _SYMBOLS[symbol.removesuffix("-open")]
    if small and symbol.startswith("circle"):
        shape = _SYMBOLS["dot"]
    fill = "none" if symbol.endswith("-open") else series.colour
    width = 1.1 if symbol in ("x", "cross") else 0.6
    return _stroke("".join(f"M{place}{shape}" for place in places), series.colour, width, fill=fill)


def _colours(shares: Values, shades: str) -> Values:
    """Red, green, blue and opacity for values from 0 to 1. NaN is transparent."""
    colours = LinearSegmentedColormap.from_list("", SHADES[shades]).with_extremes(bad="#fff0")
    return np.asarray(colours(shares, bytes=True))


def _picture(shares: Values, shades: str, box: tuple[float, ...]) -> str:
    """Rows of cells from the bottom up, enlarged so that no viewer blurs them."""
    pixels = _colours(shares[::-1], shades)
    for axis in (0, 1):
        pixels = pixels.repeat(max(1, 220 // pixels.shape[axis]), axis)
    png = io.BytesIO()
    Image.fromarray(pixels).save(png, "PNG", compress_level=1)
    place = 'x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"'.format(*box)
    data = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    look = 'preserveAspectRatio="none" image-rendering="optimizeSpeed"'
    return f'<image {place} {look} href="{data}"/>'
