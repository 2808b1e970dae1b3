"""Notices in the app, and by e-mail where that is set up."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils import timezone

from campaigns.accounts.models import Organisation, User
from campaigns.analysis.wording import STAGE_LABELS
from campaigns.fleet.models import DeviceType
from campaigns.trials import notice_mail, permissions
from campaigns.trials.models import Campaign, Notice
from campaigns.trials.summary import Summary

_SUBJECT_FIELDS = {Campaign: "campaign", DeviceType: "device_type", Organisation: "organisation"}


def members(campaign: Campaign) -> QuerySet[User]:
    """The active users of every participant."""
    taking_part = User.objects.filter(memberships__organisation__participations__campaign=campaign)
    return taking_part.filter(is_active=True).distinct()


def verifiers(campaign: Campaign) -> list[User]:
    return [user for user in members(campaign) if permissions.may_verify(user, campaign)]


def members_of(organisation: Organisation, *, but: User | None = None) -> QuerySet[User]:
    """An organisation's active members, without the one who made the news."""
    active = User.objects.filter(memberships__organisation=organisation, is_active=True)
    return active.exclude(pk=but.pk) if but else active


def notify(
    subject: Campaign | DeviceType | Organisation,
    users: Iterable[User],
    kind: str,
    text: str,
    *,
    path: str = "",
) -> None:
    """Tell each user. Call it in the transaction that makes the news.

    News of something that the users cannot see has their organisation as its subject.
    """
    about = {_SUBJECT_FIELDS[type(subject)]: subject}
    notices = [Notice(user=user, kind=kind, text=text, path=path, **about) for user in users]
    notice_mail.schedule(notices)
    Notice.objects.bulk_create(notices)
    if any(notice.email_due for notice in notices):
        notice_mail.queue_due()


def mark_read(user: User, ids: Iterable[int] | None = None) -> None:
    unread = Notice.objects.filter(user=user).unread()
    (unread if ids is None else unread.filter(pk__in=ids)).update(read_at=timezone.now())


def announce_changes(campaign: Campaign, old: Summary | None, new: Summary, *, cut: bool) -> None:
    """Tell those who see this run, the cut one or the whole, what is new in it."""
    if news := list(_news(old, new)):
        users = [u for u in members(campaign) if permissions.is_blinded(u, campaign) == cut]
        for kind, text in news:
            notify(campaign, users, kind, text)


def _news(old: Summary | None, new: Summary) -> Iterable[tuple[str, str]]:
    if old is None:
        return
    changes = [
        f"{name} is now “{_standing(new, stage)}” (it was “{_standing(old, stage)}”)."
        for stage, name in STAGE_LABELS.items()
        if _standing(new, stage) != _standing(old, stage)
    ]
    if changes:
        yield Notice.Kind.VERDICT_CHANGED, " ".join([*changes, new.headline])
    if new.running and new.coverage_complete and not old.coverage_complete:
        yield Notice.Kind.COVERAGE_COMPLETE, "Every required wind speed bin is now full."


def _standing(summary: Summary, stage: str) -> str:
    verdict: str = getattr(summary.verdict, stage)
    outlook: str | None = getattr(summary.outlook, stage, None)
    return outlook.replace("_", " ") if verdict == "incomplete" and outlook else verdict
