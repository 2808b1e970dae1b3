"""Sending notices by e-mail, singly or gathered, and trying again when the mail server is away."""

import logging
import time
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from campaigns.accounts import mail
from campaigns.accounts.models import User
from campaigns.analysis.wording import count_text, time_text
from campaigns.jobs.attempt import Attempt
from campaigns.jobs.queue import enqueue
from campaigns.trials.models import Alarm, Campaign, Notice
from campaigns.trials.revisions import EMAIL

logger = logging.getLogger(__name__)

_GIVE_UP_AFTER = timedelta(days=5)  # RFC 5321, section 4.5.4.1
_SHORTEST_PAUSE = timedelta(minutes=5)
_LONGEST_PAUSE = timedelta(hours=1)
_TURN_S = 30
_DIGEST_HOUR_UTC = 6
_SINGLE_MAILS_AN_HOUR = 10
"""Further notices are gathered, such as when a whole fleet falls silent after a restore."""
_GATHER_FOR_MIN = 15
_MOST_LISTED = 100


def schedule(notices: Iterable[Notice]) -> None:
    """Say on each unsaved notice whether it is mailed, and until when it waits for others."""
    mailed = [n for n in notices if settings.MOORLINE_EMAIL and _wants_mail(n.user)]
    if not mailed:
        return
    now = timezone.now()
    recent = Notice.objects.filter(
        user__in=[notice.user for notice in mailed], created_at__gt=now - timedelta(hours=1)
    )
    counts = dict(recent.values_list("user").annotate(Count("pk")).order_by())
    for notice in mailed:
        notice.email_due = True
        if notice.user.email_digest:
            notice.email_gathered, notice.email_retry_at = True, _next_digest(now)
        elif counts.get(notice.user_id, 0) >= _SINGLE_MAILS_AN_HOUR:
            notice.email_gathered, notice.email_retry_at = True, _next_quarter_hour(now)


def _next_digest(now: datetime) -> datetime:
    today = now.replace(hour=_DIGEST_HOUR_UTC, minute=0, second=0, microsecond=0)
    return today if today > now else today + timedelta(days=1)


def _next_quarter_hour(now: datetime) -> datetime:
    left = _GATHER_FOR_MIN - now.minute % _GATHER_FOR_MIN
    return now.replace(second=0, microsecond=0) + timedelta(minutes=left)


def queue_due() -> None:
    """Queue the job that sends mail, if there is any to send now."""
    if _due().exists():
        # A lane of its own, so that no analysis waits behind it.
        enqueue(EMAIL, lane=EMAIL)


def send_due(attempt: Attempt) -> None:
    """Send each e-mail that is due, and mark it at once, so that a crash repeats one at most."""
    turn_ends = time.monotonic() + _TURN_S
    while notice := _due().select_related("user").order_by("pk").first():
        if time.monotonic() > turn_ends:
            queue_due()  # a slow mail server must not keep the worker from other jobs
            return
        gathered = _due().filter(user=notice.user, email_gathered=True).values_list("pk", flat=True)
        rows = Notice.objects.filter(
            pk__in=[notice.pk, *(gathered if notice.email_gathered else ())]
        )
        try:
            _send(notice.user, rows)
        except mail.ServerUnavailable as error:
            logger.warning("Mail waits for the mail server: %s", error)
            _postpone(_due(), notice)
            return
        except mail.Deferred as error:
            logger.warning("The e-mail to %s will be tried again: %s", notice.user, error)
            _postpone(rows, notice)
            continue
        except mail.Refused as error:
            logger.warning("The mail server refused the e-mail to %s: %s", notice.user, error)
        rows.update(email_due=False)


def _due() -> QuerySet[Notice]:
    if not settings.MOORLINE_EMAIL:
        return Notice.objects.none()
    is_ready = Q(email_retry_at=None) | Q(email_retry_at__lte=timezone.now())
    return Notice.objects.filter(is_ready, email_due=True)


def _postpone(notices: QuerySet[Notice], oldest: Notice) -> None:
    """The pause is as long as the wait so far, so it doubles with each try."""
    now = timezone.now()
    pause = min(max(now - oldest.created_at, _SHORTEST_PAUSE), _LONGEST_PAUSE)
    notices.update(email_retry_at=now + pause)


def _wants_mail(user: User) -> bool:
    return user.is_active and user.email_notices and bool(user.email)


def _send(user: User, rows: QuerySet[Notice]) -> None:
    """Send one e-mail, without the notices that are too old or that the user should not get."""
    too_old = Q(created_at__lt=timezone.now() - _GIVE_UP_AFTER)
    if rows.filter(too_old).exists():
        logger.warning("Gave up on the e-mail to %s after %s days", user, _GIVE_UP_AFTER.days)
    seen = Notice.objects.visible_to(user).filter(~too_old, pk__in=rows)
    notices = list(seen.select_related("campaign", "device_type", "organisation").order_by("pk"))
    if not notices or not _wants_mail(user):
        return
    if notices[0].email_gathered:
        name = "Daily digest" if user.email_digest else "Moorline"
        subject = f"{name}: {count_text(len(notices), 'notice')}"
        mail.send(user.email, subject, _digest(user, notices), _link(reverse("home")))
    else:
        (notice,) = notices
        mail.send(user.email, _title(notice), notice.text, _link(notice.get_absolute_url()))


def _digest(user: User, notices: Sequence[Notice]) -> str:
    """What needs attention now, and then the news in its order."""
    still_open = Alarm.objects.visible_to(user).open().select_related("campaign")
    alarms = [
        f"- {_labelled(alarm.campaign.name, alarm.campaign)}: {alarm.message}"
        for alarm in sorted(still_open, key=lambda alarm: alarm.rank)
    ]
    news = [
        f"{time_text(n.created_at)}, {_title(n)}\n{n.text}\n{_link(n.get_absolute_url())}"
        for n in notices
    ]
    state = f"{count_text(len(alarms), 'open alarm')}:" if alarms else "No alarm is open."
    return "\n\n".join(["\n".join([state, *_first_of(alarms)]), *_first_of(news)])


def _first_of(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"And {more:,} more."] if more > 0 else lines


def _title(notice: Notice) -> str:
    return f"{notice.get_kind_display()}: {_labelled(notice.subject, notice.campaign)}"


def _labelled(name: str, campaign: Campaign | None) -> str:
    return f"{name} (simulated)" if campaign and campaign.simulated else name


def _link(path: str) -> str:
    return f"{settings.MOORLINE_SITE_URL}{path}"
