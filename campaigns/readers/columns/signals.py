"""The catalogue of signals, and column names: `signal`, `signal@height`, `signal@height:label`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, NamedTuple


class Conversion(NamedTuple):
    """The value in a series is the value in the file × factor + offset."""

    factor: float = 1.0
    offset: float = 0.0


SAME = Conversion()

_SPEED = {
    "m/s": SAME,
    "kn": Conversion(1852 / 3600),
    "km/h": Conversion(1 / 3.6),
    "mph": Conversion(0.44704),
    "ft/s": Conversion(0.3048),
    "ft/min": Conversion(0.00508),
    "dm/s": Conversion(0.1),
    "cm/s": Conversion(0.01),
    "mm/s": Conversion(0.001),
}
_ANGLE = {"deg": SAME, "rad": Conversion(180 / math.pi)}
_FRACTION = {"fraction": SAME, "%": Conversion(0.01)}
_PERCENT = {"%": SAME, "fraction": Conversion(100)}
_LENGTH = {"m": SAME, "cm": Conversion(0.01), "mm": Conversion(0.001), "ft": Conversion(0.3048)}
_TEMPERATURE = {"°C": SAME, "K": Conversion(1, -273.15), "°F": Conversion(5 / 9, -160 / 9)}
_PRESSURE = {
    "hPa": SAME,
    "Pa": Conversion(0.01),
    "kPa": Conversion(10),
    "bar": Conversion(1000),
    "inHg": Conversion(33.8639),
    "mmHg": Conversion(1.333224),
}
_UNIT_SIGNS = {"deg": "°", "fraction": ""}

Averaging = Literal["mean", "bearing", "signed_angle", "maximum", "deviation", "intensity"]


@dataclass(frozen=True)
class Signal:
    """All that Moorline knows about one kind of measurement."""

    name: str
    label: str
    conversions: Mapping[str, Conversion]
    """The units in which it can be read. The first is the unit of a series."""
    possible: tuple[float, float]
    """What lies outside is missing. So 999 is a code for a speed, and a reading for a pressure."""
    synonyms: str = ""
    """The words and phrases, with commas between, by which free-form column names suggest it."""
    averaging: Averaging = "mean"
    """How faster samples become a 10-minute record."""
    place: Literal["profile", "any", "surface"] = "any"
    """Wind in a `profile` is compared height by height. A `surface` signal has no height."""
    becomes: str | None = None
    """For a component of the wind, the signal that takes its place in a series."""

    @property
    def unit(self) -> str:
        """The unit of a series, as it is printed. A fraction has none."""
        first = next(iter(self.conversions))
        return _UNIT_SIGNS.get(first, first)

    @property
    def suffix(self) -> str:
        """The unit as it follows a figure in a sentence."""
        return self.unit if self.unit in ("", "°") else f" {self.unit}"


_SIGNALS = (
    Signal(
        "speed",
        "Wind speed",
        _SPEED,
        (0, 98),
        "speed, spd, ws, wspd, wsp, vel, velocity, hws, vhm, v, u, ff, anem, anemometer, cup, "
        "geschwindigkeit, snelheid, vitesse, hastighet, velocidad",
        place="profile",
    ),
    Signal(
        "speed_std",
        "Standard deviation of wind speed",
        _SPEED,
        (0, 50),
        "std, sd, stdev, stddev, stdv, sdev, sigma, sig, σ, deviation, dispersion, stabw, "
        "standardabweichung, speed std",
        averaging="deviation",
        place="profile",
    ),
    Signal(
        "direction",
        "Wind direction",
        _ANGLE,
        (0, 360),
        "direction, dir, wd, wdir, vane, azim, azimuth, dd, richtung, richting, retning, theta",
        averaging="bearing",
        place="profile",
    ),
    Signal(
        "ti",
        "Turbulence intensity",
        _FRACTION,
        (0, 9),
        "ti, turbulence, turb, turbint, speed ti",
        averaging="intensity",
        place="profile",
    ),
    Signal(
        "ti_compensated",
        "Compensated turbulence intensity",
        _FRACTION,
        (0, 9),
        "ti compensated, speed ti compensated",
        averaging="intensity",
        place="profile",
    ),
    Signal(
        "availability", "Availability", _PERCENT, (0, 100), "availability, avail", place="profile"
    ),
    Signal("cnr", "Carrier-to-noise ratio", {"dB": SAME}, (-80, 60), "cnr", place="profile"),
    Signal(
        "vertical_speed",
        "Vertical wind speed",
        _SPEED,
        (-50, 50),
        "vertical, vert, vws, upward, vertical speed",
        place="profile",
    ),
    Signal(
        "temperature",
        "Air temperature",
        _TEMPERATURE,
        (-80, 70),
        "temperature, temp, tmp, t, tc, temperatur, atmp",
    ),
    Signal("humidity", "Relative humidity", _PERCENT, (0, 110), "humidity, hum, rh"),
    Signal(
        "pressure",
        "Air pressure",
        _PRESSURE,
        (500, 1100),
        "pressure, press, pres, baro, barometric, bp, p",
    ),
    Signal("precipitation", "Share of time with rain", _PERCENT, (0, 100)),
    Signal(
        "wave_height",
        "Significant wave height",
        _LENGTH,
        (0, 30),
        "hs, hsig, hmo, swh, significant, wvht, wave height",
        place="surface",
    ),
    Signal(
        "wave_height_max",
        "Maximum wave height",
        _LENGTH,
        (0, 50),
        "hmax, max wave height",
        averaging="maximum",
        place="surface",
    ),
    Signal(
        "wave_period",
        "Peak wave period",
        {"s": SAME},
        (0, 50),
        "tp, dpd, peak period, wave peak",
        place="surface",
    ),
    Signal(
        "wave_period_mean",
        "Mean wave period",
        {"s": SAME},
        (0, 50),
        "tz, tmean, apd, mean period, mean wave period",
        place="surface",
    ),
    Signal("latitude", "Latitude", _ANGLE, (-90, 90), "latitude, lat", place="surface"),
    Signal(
        "longitude",
        "Longitude",
        _ANGLE,
        (-180, 360),
        "longitude, lon, long, lng",
        averaging="signed_angle",
        place="surface",
    ),
    Signal(
        "water_level",
        "Water level",
        _LENGTH,
        (-25, 25),
        "tide, tidal, water level, water surface elevation",
        place="surface",
    ),
    Signal(
        "water_temperature",
        "Water temperature",
        _TEMPERATURE,
        (-5, 45),
        "sst, wtmp, wtemp, water temperature, water surface temperature",
    ),
    Signal(
        "battery_voltage",
        "Battery voltage",
        {"V": SAME},
        (0.1, 98),  # A logger with no battery sensor writes 0.
        "battery, batt, bat, battv, vbatt, vbat, battery voltage",
        place="surface",
    ),
    Signal(
        "fuel_level",
        "Fuel level",
        _PERCENT,
        (0, 100),
        "fuel, methanol, fuel level",
        place="surface",
    ),
    Signal("tilt", "Tilt", _ANGLE, (-90, 90), "tilt, tilt angle", place="surface"),
    Signal("wind_u", "Eastward wind", _SPEED, (-98, 98), place="profile", becomes="speed"),
    Signal("wind_v", "Northward wind", _SPEED, (-98, 98), place="profile", becomes="direction"),
)

CATALOGUE = {signal.name: signal for signal in _SIGNALS}
"""Every signal by its name, in the order of a series' columns."""

UNITS = {signal.name: signal.unit for signal in _SIGNALS if not signal.becomes}
"""The signals that a series can hold, each with its unit."""

WIND_SIGNALS = frozenset(signal.name for signal in _SIGNALS if signal.place == "profile")

DECK_BELOW_M = 10.0
"""A wind sensor lower than this in its file is on the deck, not a measurement height."""

_NAME = re.compile(r"([a-z_]+)(?:@(-?\d{1,4}(?:\.\d+)?))?(?::([^\s,;\"]+))?")


@dataclass(frozen=True)
class Column:
    """One measured quantity at one place."""

    signal: str
    height_m: float | None = None
    label: str | None = None

    @property
    def on_deck(self) -> bool:
        """Deck sensors describe conditions: they are never paired unasked or used for shear."""
        return self.height_m is None or self.height_m < DECK_BELOW_M or self.label == "deck"

    @property
    def is_wind_aloft(self) -> bool:
        """Wind at a measurement height, as against a condition."""
        return self.signal in WIND_SIGNALS and not self.on_deck

    @property
    def in_series(self) -> "Column":
        """The column that a series holds for it: another one only for a component of the wind."""
        becomes = CATALOGUE[self.signal].becomes
        return replace(self, signal=becomes) if becomes else self

    @property
    def title(self) -> str:
        """In words, such as "Wind speed at 80 m (N)". The height is that in the files."""
        height = "" if self.height_m is None else f" at {self.height_m:g} m"
        label = f" ({self.label})" if self.label else ""
        return f"{CATALOGUE[self.signal].label}{height}{label}"

    def __str__(self) -> str:
        height = "" if self.height_m is None else f"@{round(self.height_m, 3) + 0:g}"
        return f"{self.signal}{height}" + (f":{self.label}" if self.label else "")


@lru_cache(maxsize=8192)
def parse_column(name: str) -> Column:
    """Split a name such as `speed@80:N`. Raises ValueError for anything else."""
    match = _NAME.fullmatch(name.strip())
    if not match or match[1] not in CATALOGUE:
        raise ValueError(
            f"'{name}' is not a signal name; write signal@height, such as speed@100, "
            f"with one of: {', '.join(CATALOGUE)}"
        )
    return Column(match[1], round(float(match[2]), 3) if match[2] else None, match[3])
