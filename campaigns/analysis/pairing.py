"""Which device height is compared with which reference height, and when."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from campaigns.analysis.channels import Channels
from campaigns.analysis.settings.trial import HeightPair, TrialSettings
from campaigns.analysis.wording import key_text
from campaigns.errors import Caveat, InputError

TOLERANCE = 0.05
"""How far a device height may lie from a reference height, as a share of it."""

SAME_M = 0.005
"""Two heights this close are one."""


@dataclass(frozen=True)
class Stretch:
    """Records with one set-up. `device_file_m` is None unless one gate is compared."""

    part: slice
    reference_m: float | None
    device_m: float | None
    device_file_m: float | None


@dataclass(frozen=True)
class Match:
    """A row of the result, named by the set-up that lasted longest.

    `between_m` holds the two gates of a derived height, whose `device_file_m` is no gate's.
    """

    reference_m: float | None
    reference_file_m: float | None
    device_m: float
    device_file_m: float
    stretches: tuple[Stretch, ...]
    between_m: tuple[float, float] | None = None


@dataclass(frozen=True)
class _Epoch:
    part: slice
    reference_offset: float
    device_offset: float


def match_heights(
    device: Channels, reference: Channels | None, settings: TrialSettings, *, on_water: bool
) -> tuple[list[Match], list[Caveat]]:
    """The listed pairs, or else each reference height with the nearest device height within 5 %.

    With `interpolate`, a reference height within the gates takes the device's wind derived there.
    `on_water` says that the gates follow a water level, so that none stays at a reference height.
    """
    listed, epochs = settings.heights, _epochs(device, reference)
    notices: list[Caveat] = []

    def derived(reference_file_m: float | None) -> Match | None:
        if not settings.interpolate or reference_file_m is None:
            return None
        return _derived(reference_file_m, device, epochs, on_water)

    for side in filter(None, (device, reference)):
        if not (listed or side.heights()):
            raise InputError(
                f"the {side.name}'s files hold no wind speed with a height; "
                f"map a column to speed@height in its settings"
            )
    if listed:
        wanted = dict.fromkeys(_listed(pair, device, reference, epochs, notices) for pair in listed)
        paired = (derived(heights[0]) or _fixed(*heights, epochs) for heights in wanted)
        matches = list({(m.reference_m, m.device_m): m for m in paired}.values())
    elif reference is None:
        matches = [_fixed(None, height, epochs) for height in device.heights()]
    else:
        found = (derived(m) or _nearest(m, device.heights(), epochs) for m in reference.heights())
        matches = [match for match in found if match]
        if not matches:
            interpolating = f", or interpolate between gates {key_text('interpolate')}"
            raise InputError(
                f"no device height ({_listing(device)}) lies within 5 % of a reference height "
                f"({_listing(reference)}); give a height offset or list the heights to compare "
                + key_text("height_offset_m", "heights")
                + ("" if settings.interpolate else interpolating)
            )
    return sorted(matches, key=lambda m: (m.reference_m or 0, m.device_m)), notices


def built_heights(side: Channels) -> dict[float, float]:
    """Each file height as built, under the offset that lasted longest."""
    offset = max(_epochs(side, None), key=_length).device_offset
    return {height: _built(height, offset) for height in side.heights()}


def gates_around(gates_m: Iterable[float], height_m: float) -> tuple[float, float] | None:
    """The gates next below and above a height, or its own gate twice. None outside the gates."""
    gates = [gate for gate in gates_m if gate > 0]
    below = [gate for gate in gates if gate < height_m + SAME_M]
    above = [gate for gate in gates if gate > height_m - SAME_M]
    return (max(below), min(above)) if below and above else None


def _listing(side: Channels) -> str:
    return ", ".join(f"{height:g}" for height in built_heights(side).values()) + " m"


def _built(file_m: float, offset: float) -> float:
    return round(file_m + offset, 6)


def _length(item: _Epoch | Stretch) -> int:
    return int(item.part.stop - item.part.start)


def _epochs(device: Channels, reference: Channels | None) -> list[_Epoch]:
    cuts = {0, device.grid.size}
    for side in filter(None, (device, reference)):
        for correction in side.side.corrections:
            if correction.height_offset_m:
                cuts |= {side.during(correction).start, side.during(correction).stop}
    return [
        _Epoch(
            slice(start, stop),
            reference.height_offset(start) if reference else 0,
            device.height_offset(start),
        )
        for start, stop in list(pairwise(sorted(cuts))) or [(0, 0)]
    ]


def _listed(
    pair: HeightPair,
    device: Channels,
    reference: Channels | None,
    epochs: list[_Epoch],
    notices: list[Caveat],
) -> tuple[float | None, float]:
    longest_first = sorted(epochs, key=_length, reverse=True)
    device_m = _file_height(pair.device, device, [e.device_offset for e in longest_first], notices)
    if reference is None:
        return None, device_m
    if pair.reference is None:
        raise InputError(
            f"heights: the pair with device = {pair.device:g} needs a reference height"
        )
    offsets = [epoch.reference_offset for epoch in longest_first]
    return _file_height(pair.reference, reference, offsets, notices), device_m


def _file_height(
    listed_m: float, side: Channels, offsets: list[float], notices: list[Caveat]
) -> float:
    heights = [c.height_m for c in side.columns if c.signal == "speed" and c.height_m is not None]
    for offset in (*offsets, 0.0):
        for height in heights:
            if abs(height + offset - listed_m) < SAME_M:
                if offset not in offsets:
                    message = (
                        f"The listed {side.name} height {listed_m:g} m was taken as the height in "
                        f"the files, which is {_built(height, offsets[0]):g} m with the offset."
                    )
                    notices.append(Caveat("listed_height", message))
                return height
    raise InputError(
        f"heights: the {side.name} has no wind speed at {listed_m:g} m; "
        f"with its offset it measures at {_listing(side)}"
    )


def _stretch(reference_file_m: float | None, device_file_m: float | None, epoch: _Epoch) -> Stretch:
    return Stretch(
        epoch.part,
        None if reference_file_m is None else _built(reference_file_m, epoch.reference_offset),
        None if device_file_m is None else _built(device_file_m, epoch.device_offset),
        device_file_m,
    )


def _match(reference_file_m: float | None, stretches: list[Stretch]) -> Match | None:
    for main in sorted(stretches, key=_length, reverse=True):
        if main.device_m is not None and main.device_file_m is not None:
            return Match(
                main.reference_m, reference_file_m, main.device_m, main.device_file_m, (*stretches,)
            )
    return None


def _fixed(reference_file_m: float | None, device_file_m: float, epochs: list[_Epoch]) -> Match:
    match = _match(reference_file_m, [_stretch(reference_file_m, device_file_m, e) for e in epochs])
    assert match, "the device's height is known in every stretch"
    return match


def _nearest(reference_file_m: float, heights: list[float], epochs: list[_Epoch]) -> Match | None:
    stretches = []
    for epoch in epochs:
        target = reference_file_m + epoch.reference_offset
        gap, height = min((round(abs(h + epoch.device_offset - target), 6), h) for h in heights)
        near = gap <= round(TOLERANCE * target, 6)
        stretches.append(_stretch(reference_file_m, height if near else None, epoch))
    return _match(reference_file_m, stretches)


def _derived(
    reference_file_m: float, device: Channels, epochs: list[_Epoch], on_water: bool
) -> Match | None:
    """None outside the gates, and where one gate is at the reference's height throughout."""
    main = max(epochs, key=_length)
    height_m = _built(reference_file_m, main.reference_offset)
    between = gates_around((_built(m, main.device_offset) for m in device.heights()), height_m)
    moves = on_water or len({epoch.reference_offset - epoch.device_offset for epoch in epochs}) > 1
    if between is None or (between[0] == between[1] and not moves):
        return None
    heights = ((epoch.part, _built(reference_file_m, epoch.reference_offset)) for epoch in epochs)
    stretches = tuple(Stretch(part, at_m, at_m, None) for part, at_m in heights)
    in_file_m = _built(height_m, -main.device_offset)
    return Match(height_m, reference_file_m, height_m, in_file_m, stretches, between)
