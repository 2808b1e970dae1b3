"""Deleting the runs that are superseded, and that nothing signs or cites. Only an operator does.

Whatever points at a run cites it, except a row that is deleted with it, such as its content. So
a new model protects its runs without a change here.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import models, transaction
from django.db.models import Exists, OuterRef
from django.db.models.functions import Length

from campaigns.accounts import audit
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.snapshots import read_snapshot
from campaigns.trials import revisions
from campaigns.trials.models import Run
from campaigns.trials.models.run_content import RunBase, RunContent

_RUNS_IN_A_TRANSACTION = 50


@dataclass(frozen=True)
class Batch:
    """Runs of one campaign that are deleted together. `size` is in bytes, without their bases."""

    campaign_id: int
    runs: list[int]
    size: int


def plan(superseded_before: datetime, campaign_id: int | None = None) -> Iterator[Batch]:
    """The runs that can go. One that only such runs cite comes after them."""
    newer = Run.objects.filter(
        campaign=OuterRef("campaign"),
        revision__gt=OuterRef("revision"),
        created_at__lte=superseded_before,
    )
    runs = Run.objects.filter(Exists(newer)).order_by("pk")
    if campaign_id is not None:
        runs = runs.filter(campaign=campaign_id)
    rows = runs.values_list("pk", "campaign", Length("content__difference"))
    left = {pk: (campaign, size) for pk, campaign, size in rows}
    citers: dict[int, set[int | None]] = defaultdict(set)
    for cited, citer in _citations():
        citers[cited].add(citer)
    gone: set[int | None] = set()
    while free := [pk for pk in left if citers[pk] <= gone]:
        by_campaign = defaultdict(list)
        for pk in free:
            by_campaign[left[pk][0]].append(pk)
        for campaign, ids in by_campaign.items():
            for first in range(0, len(ids), _RUNS_IN_A_TRANSACTION):
                some = ids[first : first + _RUNS_IN_A_TRANSACTION]
                yield Batch(campaign, some, sum(left.pop(pk)[1] for pk in some))
        gone.update(free)


@transaction.atomic
def delete(batch: Batch, reason: str) -> None:
    """Raises ProtectedError if one of the runs has been cited since the plan was made."""
    locked = revisions.lock(batch.campaign_id)
    contents = RunContent.objects.filter(run__in=batch.runs)
    bases = set(contents.values_list("base", flat=True))
    # The base managers are the ones that allow it.
    Run._base_manager.filter(pk__in=batch.runs).delete()
    _delete_unused(bases)
    facts = {"runs": ", ".join(map(str, batch.runs))}
    audit.record("pruned", locked, by=None, reason=reason, before=facts, campaign_id=locked.pk)


def _delete_unused(bases: set[int]) -> None:
    """Those on which no run and no other base rests, and then their parents likewise."""
    runs = RunContent.objects.filter(base=OuterRef("pk"))
    children = RunBase.objects.filter(parent=OuterRef("pk"))
    unused = RunBase._base_manager.filter(~Exists(runs), ~Exists(children)).defer("packed")
    while found := dict(unused.filter(pk__in=bases).values_list("pk", "parent")):
        unused.filter(pk__in=found).delete()
        bases = {parent for parent in found.values() if parent}


def _citations() -> Iterator[tuple[int, int | None]]:
    """Each cited run, with the run that cites it, or with None if anything else does."""
    for relation in Run._meta.get_fields(include_hidden=True):
        if not isinstance(relation, models.ManyToOneRel) or _is_part_of_a_run(relation.field):
            continue
        model = relation.field.model
        rows = model._base_manager.exclude(**{relation.field.name: None})
        owners = [field.name for field in model._meta.fields if _is_part_of_a_run(field)]
        citer = "pk" if model is Run else next(iter(owners), None)
        for cited, other in rows.values_list(relation.field.name, citer or "pk"):
            yield cited, other if citer else None
    # A dossier's signature names its runs in its snapshot.
    for text in ReviewStep.objects.exclude(snapshot="").values_list("snapshot", flat=True):
        yield from ((run, None) for run in read_snapshot(text).runs.values())


def _is_part_of_a_run(field: "models.Field[Any, Any]") -> bool:
    """The table behind a many-to-many field cascades too, but its rows are citations."""
    return (
        isinstance(field, models.ForeignKey)
        and field.related_model is Run
        and field.remote_field.on_delete is models.CASCADE
        and not field.model._meta.auto_created
    )
