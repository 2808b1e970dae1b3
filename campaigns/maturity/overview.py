"""Every type that a user may see, with its stage, in a fixed number of queries."""

from typing import NamedTuple

from campaigns.accounts.models import Visitor
from campaigns.maturity import permissions, visibility
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.stage_status import StageStatus, stage_statuses


class TypeRow(NamedTuple):
    status: StageStatus
    submitted: bool


def statuses(user: Visitor) -> list[StageStatus]:
    return stage_statuses(permissions.dossiers(user))


def type_rows(user: Visitor) -> list[TypeRow]:
    submitted = _awaiting_review(user)
    return [TypeRow(each, each.device_type.pk in submitted) for each in statuses(user)]


def _awaiting_review(user: Visitor) -> set[int]:
    """The types whose dossiers are submitted, among those whose discussion the user follows."""
    steps = visibility.review_steps(user).filter(campaign=None)
    last = dict(
        steps.exclude(action=ReviewStep.Action.COMMENT).values_list("device_type", "action")
    )
    return {pk for pk, action in last.items() if action == ReviewStep.Action.SUBMIT}
