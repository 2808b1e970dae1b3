"""The API's one of everything, and what only the pages and the admin panel deal with."""

import re
from contextlib import contextmanager

from django.db import connection

from campaigns.accounts import invitations, passwords, services
from campaigns.accounts.models import User
from campaigns.jobs.worker import run_pending
from campaigns.maturity.models import DeclaredResult
from campaigns.trials.models import Campaign
from campaigns.trials.services.campaigns import update_campaign
from tests.api import world as api
from tests.frontend.reader import Reader

_WRITE = re.compile(r'(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "(\w+)"')
_NO_RECORDS = {"django_session", "maturity_storeddigest", "submissions_submission"}


@contextmanager
def tables_written():
    """Yields the set that gathers them, and rolls all writes back."""
    tables = set()

    def note(execute, sql, *rest):
        if (write := _WRITE.match(sql)) and write[1] not in _NO_RECORDS:
            tables.add(write[1])
        return execute(sql, *rest)

    with api.undone(), connection.execute_wrapper(note):
        yield tables


class World(api.World):
    def __init__(self):
        super().__init__()
        self.forms = {}
        self._people()
        self._evidence()
        self._placed()

    def campaign(self, name):
        return Campaign.objects.get(pk=self.ids[name])

    def member_of(self, *roles):
        """A new user who manages the organisation of each of these roles."""
        user = services.create_user("-and-".join(("member", *roles)), password=None)
        for role in roles:
            services.add_member(getattr(self.cast, f"{role}_org"), user, is_manager=True)
        return user

    def go_blind(self, *names):
        for name in names:
            update_campaign(self.campaign(name), blind=True, by=self.cast.owner)
        run_pending()

    def second_of_each(self):
        """Ids of another trial, dossier and organisation, in which the cast has the same rights."""
        ids, second = self.ids, services.ensure_organisation("Second Ltd")
        services.add_member(second, User.objects.get(username="owner"), is_manager=True)
        shared = {"organisation": "Verifier Ltd", "role": "verifier"}
        self.add("_", "dossiers/{spare_type}/shares/", shared)
        trials = dict.fromkeys(("trial", "moving", "deployment", "sister"), ids["classed"])
        return trials | {"type": ids["spare_type"], "organisation": second.pk}

    def _people(self):
        cast, organisation = self.cast, self.cast.owner_org
        self.colleague = services.create_user("colleague", password=None)
        member = services.add_member(organisation, self.colleague)
        invitation, link = invitations.invite(organisation, "new@example.org", by=cast.owner)
        *_, user_key, reset_key, _ = passwords.reset_link(self.colleague, by=None).split("/")
        self.ids |= {
            "organisation": organisation.pk,
            "member": member.pk,
            "invitation": invitation.pk,
            "secret": link.split("/")[-2],
            "reset": f"{user_key}/{reset_key}",
            "token": self.owner.token.pk,
        }

    def _evidence(self):
        brief = {"name": "Brief", "purposes": ["classification"], "end": "2020-03-01T00:00:00Z"}
        brief = api.DECLARED | brief | {"report": self.ids["paper"]}
        self.add("brief", "dossiers/{type}/declared-results/", brief)
        self.ids["brief_key"] = DeclaredResult.objects.get(pk=self.ids["brief"]).key
        self.add("spare_lidar", "units/", {"device_type": self.ids["lidar_type"], "serial": "L-2"})
        self.add("_", "trials/{deployment}/events/", api.HOURS | {"kind": "outage"})
        self.owner.patch(f"trials/{self.ids['deployment']}/plan/", {"units": 2})

    def _placed(self):
        """Task 43 needs a position."""
        self.owner.patch(f"sites/{self.ids['site']}/", {"latitude": 54, "longitude": 6})
        # A signature and a bundle hold the position, so both are taken anew.
        self.seen = self.owner.read(f"trials/{self.ids['trial']}/review/")["sha256"]
        self.add("_", "trials/{trial}/exports/", {"kind": "bundle.zip"})
        run_pending()
        trial = self.campaign("trial")
        exported = Reader(self.cast.owner, trial).get("settings/task43/export/?side=reference")
        self.station = exported.content
