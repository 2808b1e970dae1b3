"""What a signature binds, and how that differs from the present."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache
from typing import Literal, NamedTuple

from django.utils.text import capfirst
from pydantic import ValidationError

from campaigns.analysis import wording
from campaigns.analysis.result.base import Frozen
from campaigns.errors import InputError
from campaigns.reports.authored import SignedText
from campaigns.reports.differences import is_noise
from campaigns.trials.models import Run
from kpis.catalogue import KPIS
from kpis.maturity.dossier import Paper
from kpis.maturity.evidence import PURPOSES, Dossier, Evidence

FORMAT: Literal[1] = 1

_FACTS = {
    "name": "the name",
    "purposes": "the purpose",
    "unit": "the unit",
    "site": "the site",
    "start": "the start",
    "end": "the end",
    "report": "the report",
    "simulated": "that the data are simulated",
    "onshore_verified": "that the lidar was verified onshore first",
}
_COMPUTED_FACTS = {
    "top_height_m": "the top height in metres",
    "meets": "the highest stage met",
    "metocean_documented": "that the metocean conditions are documented",
}
_LATER_FACTS = {
    "published": "that the report is published",
    "logistics": "that there is a logistics record",
    "shorter_accepted": "that a verifier accepts the shorter trial",
}
"""These follow a trial's signature as a matter of course, so only a dossier's binds them."""
_CLAIMS = {
    "proven_lidar": "that the lidar type is proven",
    "classification_consistent": "that the classification is consistent",
}
_NAMES = {"type_name": "the type's name", "maker": "the maker", "lidar_model": "the lidar model"}
_COUNTS = {
    "maintenance_visits": ("number of maintenance visits", "", 0),
    "unscheduled_outages": ("number of unscheduled outages", "", 0),
    "communication_uptime": ("communication uptime", " %", 1),
}
"""The label, unit and decimals of the figures that have no limit."""
_WORDS = {"stage2": "Stage 2", "stage3": "Stage 3", "none": "none", "": "none"}


class Change(Frozen):
    """A design change. `concession` is the id of the ruling that concedes it."""

    kind: str
    date: date
    description: str
    concession: int | None
    sentence: str

    @property
    def facts(self) -> dict[str, object]:
        return self.model_dump(exclude={"sentence"})


class Snapshot(Frozen):
    """A dossier, or one campaign as a dossier of one.

    Two are compared by their facts and never by Moorline's own words, which a release may change.

    `runs` gives each analysed campaign's run. A campaign's own snapshot also has `run_sha256`,
    the digest of that run's settings, input hashes and results, the name of its `reference`, and
    the verifier's part of its `report`, which release 0.1.0 did not bind. A deployment's checks
    are bound by a digest, since not all who read a snapshot may see what they draw on.
    """

    format: Literal[1] = FORMAT
    type_name: str
    maker: str
    lidar_model: str
    dossier: Dossier
    runs: dict[str, int] = {}
    run_sha256: str = ""
    reference: str = ""
    documents: tuple[Paper, ...] = ()
    changes: tuple[Change, ...] = ()
    report: SignedText | None = None
    checks_sha256: str = ""

    @property
    def text(self) -> str:
        return self.model_dump_json()

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()


class Rerun(NamedTuple):
    """How a campaign's newest run relates to the one that was signed.

    `corrected_by` is the newer run's release, if that alone is different.
    """

    other_input: bool = False
    other_reference: bool = False
    corrected_by: str = ""


@lru_cache(maxsize=2048)
def read_snapshot(text: str) -> Snapshot:
    try:
        return Snapshot.model_validate_json(text)
    except ValidationError:
        if (found := json.loads(text).get("format")) != FORMAT:
            raise InputError(
                f"a signature has format {found}; upgrade Moorline to read it"
            ) from None
        raise


def run_sha256(run: Run) -> str:
    parts = [run.software, run.settings, run.inputs, run.document, run.roadmap_document]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def renamings(signed: Snapshot, now: Snapshot) -> Iterator[str]:
    """Changes to the names of the type, its maker and its lidar model, as sentences."""
    return map(capfirst, _facts(signed, now, _NAMES))


def dossier_changes(
    signed: Snapshot, now: Snapshot, barred: Mapping[str, str], reruns: Mapping[str, Rerun]
) -> Iterator[str]:
    """Every difference between two snapshots of a dossier, as sentences.

    By each campaign's key, `barred` says why it does not count and `reruns` how its run differs.
    """
    yield from renamings(signed, now)
    yield from map(capfirst, _facts(signed.dossier, now.dossier, _CLAIMS))
    before, after = ({c.key: c for c in each.dossier.campaigns} for each in (signed, now))
    for key, campaign in (before | after).items():
        if barred.get(key):
            yield f"{campaign.name} no longer counts: {barred[key]}."
        elif key not in before or key not in after:
            yield f"{campaign.name} was {'added' if key in after else 'removed'}."
        else:
            yield from campaign_changes(before[key], campaign, reruns.get(key, Rerun()))
            later = _facts(before[key], campaign, _LATER_FACTS)
            yield from (f"{campaign.name}: {change}" for change in later)
    for paper in (*signed.documents, *now.documents):
        kept, known = (is_among(paper, each.documents) for each in (now, signed))
        if kept != known:
            yield f"The document “{paper.title}” was {'added' if kept else 'withdrawn'}."
    for change in (*signed.changes, *now.changes):
        kept, known = (any(c.facts == change.facts for c in each.changes) for each in (now, signed))
        if kept != known:
            yield f"This is {'now' if kept else 'no longer'} on record. {change.sentence}"


def campaign_changes(signed: Evidence, now: Evidence, rerun: Rerun) -> list[str]:
    """How a campaign differs, in sentences that name it and that a dossier's reader may see."""
    if now.barred and not signed.barred:
        return [f"{now.name} no longer counts: {now.barred}."]
    found = list(evidence_changes(signed, now, corrected_by=rerun.corrected_by))
    if rerun.other_input and not found:
        found.append("its files or settings have changed, but its worst KPIs have not.")
    if rerun.other_reference:
        found.append("its reference has another name.")
    return [f"{now.name}: {change}" for change in found]


def evidence_changes(
    signed: Evidence, now: Evidence, *, figures: bool = True, corrected_by: str = ""
) -> Iterator[str]:
    """What differs in the part of a campaign that its own signature binds.

    `corrected_by` is the release that has computed the figures anew from the same input.
    """
    if signed.onshore_verified and now.onshore_too_late:
        # Release 0.1.0 counted a late document. Nobody has changed it, so the signature stands.
        now = replace(now, onshore_verified=True)
    yield from _facts(signed, now, _FACTS)
    if bool(signed.barred) != bool(now.barred):
        yield f"it no longer counts: {now.barred}." if now.barred else "it now counts as evidence."
    computed = list(_facts(signed, now, _COMPUTED_FACTS))
    if figures:
        computed += _figure_changes(signed, now)
    cause = f" Moorline {corrected_by} computes this from the same files and settings."
    yield from (change + cause if corrected_by else change for change in computed)


def is_among(paper: Paper, papers: tuple[Paper, ...]) -> bool:
    """Whether a document is listed, whatever its kind and its campaigns are called by now."""
    return any(replace(each, about=paper.about, kind=paper.kind) == paper for each in papers)


def changed(label: str, old: object, new: object) -> Iterator[str]:
    """A sentence, without its capital, if the two differ. A yes or no has a label in "that"."""
    if old != new and isinstance(new, bool):
        yield f"the evidence {'now' if new else 'no longer'} shows {label}."
    elif old != new:
        yield f"{label} was {_text(old)} and is now {_text(new)}."


def _facts(signed: object, now: object, labels: dict[str, str]) -> Iterator[str]:
    for name, label in labels.items():
        yield from changed(label, getattr(signed, name), getattr(now, name))


def _figure_changes(signed: Evidence, now: Evidence) -> Iterator[str]:
    for name in signed.figures | now.figures:
        old, new = signed.figures.get(name), now.figures.get(name)
        if old == new or is_noise(old, new):
            continue
        kpi = KPIS.get(name)
        label, unit, digits = (
            (f"worst {kpi.label}", kpi.suffix, kpi.digits) if kpi else _COUNTS[name]
        )
        while old is not None and new is not None and f"{old:.{digits}f}" == f"{new:.{digits}f}":
            digits += 1
        was, is_now = ("unknown" if v is None else f"{v:.{digits}f}{unit}" for v in (old, new))
        yield f"the {label} was {was} and is now {is_now}."
    if signed.envelope != now.envelope:
        yield "the sea states met are different."


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, datetime):
        return wording.time_text(value)
    if isinstance(value, tuple):
        return ", ".join(PURPOSES[purpose].lower() for purpose in value) or "none"
    return "none" if value is None else _WORDS.get(str(value), f"“{value}”")
