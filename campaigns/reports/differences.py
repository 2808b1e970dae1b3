"""Where two JSON documents differ, path by path."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12
"""Processors and libraries add up in different orders, which moves a figure's last digits."""
_ROUNDED = {
    re.compile(r"\.curve\.mean\[|^conditions\..*\.means\."): 1e-6,
    re.compile(r"^wind\[.*\.recovery_pct\["): 1e-2,
    re.compile(r"^wind\[.*(mean_ms\[|\.ti\b)"): 1e-4,
    re.compile(r"\.curve\.speed_pct\["): 1e-4,
    re.compile(r"\.curve\.direction_deg\[|\.circular_mean_deg$"): 1e-3,
}
"""Figures that a result keeps rounded, by the step that noise can tip them over."""
_NOTHING: tuple[object, ...] = (None, {}, [], ())


@dataclass(frozen=True)
class Difference:
    """`before` or `after` is None where that side has nothing."""

    path: str
    before: Any
    after: Any

    @property
    def is_noise(self) -> bool:
        step = next((step for place, step in _ROUNDED.items() if place.search(self.path)), 0)
        return is_noise(self.before, self.after, 1.001 * step)


def is_noise(before: object, after: object, within: float = 0) -> bool:
    """Whether two figures are the same but for their last digits. Counts never are."""
    return (
        isinstance(before, float)
        and isinstance(after, float)
        and math.isclose(
            before, after, rel_tol=RELATIVE_TOLERANCE, abs_tol=within or ABSOLUTE_TOLERANCE
        )
    )


def differences(before: Any, after: Any, path: str = "") -> Iterator[Difference]:
    """Every leaf that differs. Lists are compared by position; an empty one is as good as none."""
    if before in _NOTHING and after in _NOTHING:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from differences(before.get(key), after.get(key), f"{path}.{key}".lstrip("."))
    elif isinstance(before, list | tuple) and isinstance(after, list | tuple):
        for at in range(max(len(before), len(after))):
            old, new = (items[at] if at < len(items) else None for items in (before, after))
            yield from differences(old, new, f"{path}[{at}]")
    elif before != after or isinstance(before, bool) != isinstance(after, bool):
        yield Difference(path, before, after)
