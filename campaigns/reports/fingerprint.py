"""One hash for each side's files and one for the settings, which match a report to a bundle."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass

from campaigns.analysis.result.trial import Result
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty.chain import other_stages
from campaigns.presentation.subject import link


@dataclass(frozen=True)
class Fingerprint:
    """A side's is taken over the files' own SHA-256, in order, each in hexadecimal on a line."""

    link: str
    of: str
    files: int | None
    sha256: str


def fingerprints(settings: TrialSettings, result: Result) -> Iterator[Fingerprint]:
    """For the result's own settings, and for each side of each stage that it discloses."""
    # Without defaults, so that a setting which a later release adds changes nothing.
    stated = json.dumps(settings.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    yield Fingerprint(link(0), "settings", None, hashlib.sha256(stated.encode()).hexdigest())
    chain = ((link(at), s) for at, s in enumerate(result.chain.stages if result.chain else ()))
    for place, stage in (*chain, *other_stages(result)):
        for side in ("device", "reference"):
            if lines := [f"{file.sha256}\n" for file in stage.files if file.side == side]:
                digest = hashlib.sha256("".join(lines).encode()).hexdigest()
                yield Fingerprint(place, side, len(lines), digest)
