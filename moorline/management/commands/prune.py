from collections import Counter
from datetime import timedelta
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db.models import ProtectedError
from django.utils import timezone

from campaigns.analysis.wording import count_text
from campaigns.trials.models import Campaign
from moorline import pruning, schema

_MOST_DAYS = 36_500


class Command(BaseCommand):
    help = "Delete the runs that a newer one has superseded, and that nothing signs or cites."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="Only say what would go.")
        parser.add_argument(
            "--days", type=int, default=30, help="Keep runs superseded within these days (30)."
        )
        parser.add_argument("--campaign", type=int, metavar="ID", help="Only this campaign's runs.")

    def handle(
        self, *args: Any, dry_run: bool, days: int, campaign: int | None, **options: Any
    ) -> None:
        if not 0 <= days <= _MOST_DAYS:
            raise CommandError(f"--days must be from 0 to {_MOST_DAYS}.")
        schema.require_current()
        names = dict(Campaign.objects.values_list("pk", "name"))
        if campaign is not None and campaign not in names:
            raise CommandError(f"There is no campaign {campaign}.")
        reason = f"Unsigned, uncited and superseded for at least {count_text(days, 'day')}"
        runs, size = Counter[int](), 0
        for batch in pruning.plan(timezone.now() - timedelta(days=days), campaign):
            if not dry_run:
                try:
                    pruning.delete(batch, reason)
                except ProtectedError:
                    self.stderr.write("Some runs were cited just now, and stay. Prune again.")
                    continue
            runs[batch.campaign_id] += len(batch.runs)
            size += batch.size
        for pk, count in sorted(runs.items()):
            self.stdout.write(f"{names.get(pk, '')} (campaign {pk}): {count_text(count, 'run')}")
        done = "Would delete" if dry_run else "Deleted"
        self.stdout.write(f"{done} {count_text(runs.total(), 'run')}, about {size / 1e6:,.1f} MB.")
