"""A setting's key in words, for forms and for accounts of what changed."""

import re

from campaigns.analysis.settings.motion import MotionSettings
from campaigns.analysis.settings.parse import known_keys
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.presentation.blocks import capital

_UNITS = {
    "_pct_per_km": "%/km",
    "_pct": "%",
    "_ms": "m/s",
    "_m": "m",
    "_deg": "°",
    "_min": "min",
    "_db": "dB",
    "_c": "°C",
    "_s": "s",
    "_h": "h",
}
_ACRONYMS = {"cnr": "CNR", "ti": "TI"}


def key_label(name: str, unit: str = "") -> str:
    """`height_offset_m` is "height offset (m)". `unit` is for a name that ends in none."""
    for suffix, sign in _UNITS.items():
        if name.endswith(suffix):
            name, unit = name.removesuffix(suffix), sign
            break
    label = " ".join(_ACRONYMS.get(word, word) for word in name.split("_"))
    return f"{label} ({unit})" if unit else label


def fault_sentence(cause: str, label: str = "") -> str:
    """Why a setting was refused, for a page. Its reader knows labels, and has never seen a key.

    `label` names the setting, unless the sentence will stand beside its field.
    """
    keys = known_keys(TrialSettings) | known_keys(MotionSettings)

    def in_words(found: re.Match[str]) -> str:
        return f"“{capital(key_label(found[0]))}”" if found[0] in keys else found[0]

    cause = re.sub(r"(?<!['\"“])\b[a-z]+(_[a-z]+)+\b(?!@)", in_words, cause).removesuffix(".")
    if re.match("(should|is|has) ", cause):
        return f"{capital(label) or 'This'} {cause}."
    return f"{capital(label)}: {cause}." if label else f"{capital(cause)}."
