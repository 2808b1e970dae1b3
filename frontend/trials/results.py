"""The tabs on availability, coverage, speed and direction. Each shows its section of the report."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse

from campaigns.presentation.availability import availability
from campaigns.presentation.blocks import Section, Table
from campaigns.presentation.coverage import coverage
from campaigns.presentation.direction import direction, missing_directions
from campaigns.presentation.speed import speed
from campaigns.presentation.subject import Subject
from frontend.trials.frame import open_trial, subject_of
from frontend.trials.grid import topic_checks

_TOPICS: dict[str, Callable[[Subject], Section]] = {
    "availability": availability,
    "speed": speed,
    "direction": direction,
}


def topic_tab(request: HttpRequest, pk: int, topic: str) -> HttpResponse:
    trial = open_trial(request, pk)
    context: dict[str, Any] = {"height": trial.height, "topic": topic}
    if trial.height and (subject := subject_of(trial)):
        if getattr(trial.height, topic):
            context["checks"] = topic_checks(trial.height, topic)
            section = coverage(subject) if topic == "coverage" else trial.drawn(_TOPICS[topic])
            # On screen the checks are the answer, so the tables wait until after the plots.
            context["blocks"] = sorted(
                section.blocks if section else (), key=lambda b: isinstance(b, str | Table)
            )
        elif topic == "direction":
            context["cause"] = trial.drawn(missing_directions)
    return trial.render("trials/topic.html", **context)
