"""The `[report]` table of a trial file."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from campaigns.analysis.settings.faults import cause_of
from campaigns.errors import InputError
from campaigns.reports.authored import MOST_ADDITIONS, Authored, Site
from campaigns.reports.details import ReportDetails, device_fact
from campaigns.reports.images import IMAGE_BYTES, clean_image, clean_logo

_DEVICE_KEYS = ("type", "maker", "unit")
_PLACE_KEYS = ("reference", "site")
_KNOWN = (*Authored.model_fields, "logo", *_DEVICE_KEYS, *_PLACE_KEYS, *Site.model_fields)
_NO_TEXTS = ("appendices", "additions", *Site.model_fields)


def read_details(table: Mapping[str, Any], trial_file: Path) -> ReportDetails:
    """Its logo and images lie relative to the trial file."""
    for key, value in table.items():
        if key not in _KNOWN:
            cause = f"report.{key} is unknown; use {', '.join(_KNOWN)}"
            raise InputError(cause, file=str(trial_file))
        if key not in _NO_TEXTS and not isinstance(value, str):
            raise InputError(f"report.{key} must be text in quotes", file=str(trial_file))
    fields = dict(table)
    fields["facts"] = _facts(fields, trial_file)
    fields["site"] = {key: fields.pop(key) for key in Site.model_fields if key in fields}
    if "logo" in fields:
        fields["logo"] = _read(trial_file.parent / fields["logo"], clean_logo, "logo")
    if isinstance(listed := fields.get("additions"), list) and len(listed) <= MOST_ADDITIONS:
        images: dict[str, bytes] = {}
        fields["additions"] = [_with_hash(each, images, trial_file) for each in listed]
        fields["images"] = images
    try:
        return ReportDetails(**fields)
    except ValidationError as error:
        first = error.errors()[0]
        steps = (f"[{at + 1}]" if isinstance(at, int) else f".{at}" for at in first["loc"])
        cause = f"report{''.join(steps).removeprefix('.site')}: {cause_of(first)}"
        raise InputError(cause, file=str(trial_file)) from None


def _facts(fields: dict[str, Any], trial_file: Path) -> list[tuple[str, str]]:
    """Takes the names out of `fields`."""
    names = {key: fields.pop(key, "").strip() for key in (*_DEVICE_KEYS, *_PLACE_KEYS)}
    device = [names[key] for key in _DEVICE_KEYS]
    if any(device) and not all(device):
        cause = "[report] needs all of type, maker and unit, or none"
        raise InputError(cause, file=str(trial_file))
    facts = [device_fact(*device)] if all(device) else []
    return facts + [(key.title(), names[key]) for key in _PLACE_KEYS if names[key]]


def _with_hash(addition: Any, images: dict[str, bytes], trial_file: Path) -> Any:
    """The addition with its image's hash in place of its path. The image goes into `images`."""
    if not (isinstance(addition, dict) and isinstance(addition.get("image"), str)):
        return addition
    content = _read(trial_file.parent / addition["image"], clean_image, "picture")
    sha256 = hashlib.sha256(content).hexdigest()
    images[sha256] = content
    return addition | {"image": sha256}


def _read(path: Path, clean: Callable[[bytes, str], bytes], noun: str) -> bytes:
    try:
        with path.open("rb") as file:
            return clean(file.read(IMAGE_BYTES + 1), str(path))
    except OSError as error:
        raise InputError(f"cannot read the {noun}: {error.strerror}", file=str(path)) from None
