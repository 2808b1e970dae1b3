"""The large part of a run, in the form that `campaigns.trials.packing` describes."""

from functools import lru_cache

from django.db import models
from django.utils.functional import cached_property

from campaigns.accounts.append_only import AppendOnly, AppendOnlyQuerySet
from campaigns.analysis.result.trial import Result
from campaigns.trials import packing

_REFUSAL = "A run is never changed or deleted. Change the input to get a new one."
_RUNS_IN_MEMORY = 24


class RunBase(AppendOnly):
    """What the runs that follow it have in common."""

    REFUSAL = _REFUSAL

    parent = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    packed = models.BinaryField()

    objects = AppendOnlyQuerySet["RunBase"].as_manager()

    def __str__(self) -> str:
        return f"Base {self.pk}"


class RunContent(AppendOnly):
    REFUSAL = _REFUSAL

    run = models.OneToOneField(
        "trials.Run", models.CASCADE, primary_key=True, related_name="content"
    )
    base = models.ForeignKey(RunBase, models.PROTECT, related_name="+")
    difference = models.BinaryField()

    objects = AppendOnlyQuerySet["RunContent"].as_manager()

    def __str__(self) -> str:
        return f"Content of run {self.run_id}"


class Unpacked:
    """A run's texts, and its results once they have been asked for. Requests share it."""

    def __init__(self, texts: packing.Texts) -> None:
        self.texts = texts

    @cached_property
    def result(self) -> Result:
        return Result.model_validate_json(self.texts.document)

    @cached_property
    def roadmap_result(self) -> Result:
        return Result.model_validate_json(self.texts.roadmap_document)


@lru_cache(maxsize=_RUNS_IN_MEMORY)
def unpacked(parent_id: int | None, base: bytes, difference: bytes) -> Unpacked:
    """Keyed by the stored bytes themselves, so that a restored database cannot get a wrong one."""
    elders = packing.chain_of(RunBase.objects.get(pk=parent_id)) if parent_id else []
    return Unpacked(packing.unpack(*elders, base, difference))
