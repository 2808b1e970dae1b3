"""Comparing two runs that a user may see."""

from django.db.models import Q

from campaigns.accounts.models import User
from campaigns.reports.changes import RunChanges, compare_runs
from campaigns.trials import runs
from campaigns.trials.models import Campaign, Run
from campaigns.trials.models.outputs import RunQuerySet


def find_run(user: User, pk: int) -> Run | None:
    """A run of any campaign, such as the original of an imported one."""
    campaign = Campaign.objects.visible_to(user).with_related().filter(runs=pk).first()
    return runs.run_for(user, campaign, pk) if campaign else None


def previous_run(user: User, run: Run) -> Run | None:
    return runs.runs_for(user, run.campaign).filter(revision__lt=run.revision).first()


def newest_elsewhere(user: User, campaign: Campaign) -> RunQuerySet:
    """The newest run of each other campaign."""
    others = Campaign.objects.visible_to(user).exclude(pk=campaign.pk)
    newest = Q(pk__in=others.values("latest_run")) | Q(pk__in=others.values("cut_run"))
    found = Run.objects.visible_to(user).filter(newest)
    return found.select_related("campaign").order_by("-pk")


def changes_between(before: Run, after: Run) -> RunChanges:
    return compare_runs(
        (before.trial_settings, before.result), (after.trial_settings, after.result)
    )
