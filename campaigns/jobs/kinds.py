"""The kinds of job, and the chores, that the apps have registered."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

QUEUES = VERDICTS, PLOTS, BACKGROUND = "verdicts", "plots", "background"
"""Each has workers of its own, so that long work holds up neither a verdict nor a page."""


@dataclass(frozen=True)
class Kind:
    """A kind of job. `work` takes an Attempt and `on_failure` a Job, as `registry` declares."""

    name: str
    label: str
    work: Callable[[Any], None]
    time_limit: timedelta
    on_failure: Callable[[Any], None] | None
    queue: str = VERDICTS


@dataclass(frozen=True)
class PeriodicTask:
    name: str
    work: Callable[[], None]
    every: timedelta


KINDS: dict[str, Kind] = {}
CHORES: dict[str, PeriodicTask] = {}


def queue_of(kind: str) -> str:
    return KINDS[kind].queue if kind in KINDS else VERDICTS


def task_name(kind: str) -> str:
    return f"moorline.{kind}"
