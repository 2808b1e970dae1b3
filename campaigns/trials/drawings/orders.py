"""Declaring a topic that needs a run's records, and asking for its drawing."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any, Self, TypeVar

from django.conf import settings
from django.db import transaction
from django.db.models import Count, Sum
from django.utils import timezone

from campaigns.analysis.comparison import Comparison
from campaigns.analysis.version import VERSION
from campaigns.jobs.queue import enqueue
from campaigns.presentation.subject import Subject
from campaigns.trials.drawings import encoding
from campaigns.trials.models import Drawing, Run, Upload

Topic = Callable[..., Any]
T = TypeVar("T", bound=Topic)

DRAW = "draw"
TOPICS: dict[str, Topic] = {}
AHEAD: dict[Topic, tuple[object, ...]] = {}
"""The topics that are drawn before anyone asks, with their usual choices."""
_OF_ALL_HEIGHTS: set[Topic] = set()

_RECORDS_FOR_A_FILE = 400
"""Opening one more file takes about as long as comparing so many records."""
_TRIED_AGAIN_AFTER = timedelta(minutes=1)


def register(
    topic: T,
    *,
    ahead: tuple[object, ...] | None = (),
    by_height: bool = True,
    holds: tuple[type, ...] = (),
) -> T:
    """Let workers draw `topic(subject, *choices)`.

    `ahead` are the choices with which it is drawn for each new run, or None to wait for a reader.
    `holds` are the classes in its choices and its answer, other than blocks.
    """
    TOPICS[topic.__name__] = topic
    encoding.allow(*holds)
    if ahead is not None:
        AHEAD[topic] = ahead
    if not by_height:
        _OF_ALL_HEIGHTS.add(topic)
    return topic


@dataclass(frozen=True)
class Order:
    topic: Topic
    height_m: float | None
    choices: tuple[object, ...] = ()

    @classmethod
    def at(cls, height_m: float, topic: Topic, choices: tuple[object, ...]) -> Self:
        return cls(topic, None if topic in _OF_ALL_HEIGHTS else height_m, choices)

    @classmethod
    def of(cls, drawing: Drawing) -> Self:
        name, height_m, choices = encoding.decode(bytes(drawing.order))
        return cls(TOPICS[name], height_m, choices)

    @cached_property
    def packed(self) -> bytes:
        assert TOPICS.get(self.topic.__name__) is self.topic, "register the topic first"
        return encoding.encode([self.topic.__name__, self.height_m, self.choices])

    @property
    def digest(self) -> str:
        return hashlib.sha256(f"{VERSION} {encoding.FORMAT} ".encode() + self.packed).hexdigest()

    def carry_out(self, run: Run, comparison: Comparison | None) -> Any:
        subject = Subject(run.trial_settings, run.result, comparison, self.height_m)
        return self.topic(subject, *self.choices)


def needs_a_worker(run: Run) -> bool:
    """False where a request draws sooner than a job could start.

    A sister's files, and a blind trial's reference, are not this reader's to count.
    """
    if settings.DRAWN_IN_REQUEST_RECORDS is None or run.result.kind == "table":
        return False
    return bool(run.cut_at or run.result.sister) or has_many_records(run.campaign_id)


def has_many_records(campaign_id: int) -> bool:
    uploads = Upload.objects.filter(campaign=campaign_id)
    found = uploads.aggregate(records=Sum("records", default=0), files=Count("pk"))
    work = found["records"] + _RECORDS_FOR_A_FILE * found["files"]
    return bool(work > settings.DRAWN_IN_REQUEST_RECORDS)


def ask_for(run: Run, order: Order) -> Drawing:
    """The drawing, which is `WAITING` until a worker has made it. The caller checks access."""
    own = Drawing.objects.filter(run=run, digest=order.digest)
    if found := own.first():
        is_recent = timezone.now() - found.created_at < _TRIED_AGAIN_AFTER
        if is_recent or found.state == Drawing.State.DRAWN:
            return found
    with transaction.atomic():
        fresh = {"order": order.packed, "created_at": timezone.now()}
        drawing, _ = Drawing.objects.update_or_create(
            run=run, digest=order.digest, defaults=fresh | {"state": Drawing.State.WAITING}
        )
        queue_job(run.campaign_id)
    return drawing


def queue_job(campaign_id: int) -> None:
    """A campaign has one waiting job at most, however many runs and readers there are."""
    enqueue(DRAW, lane=str(campaign_id))
