"""Loading the demo."""

import secrets

from django.db import transaction

from campaigns.accounts import audit
from campaigns.accounts.models import AuditEntry
from campaigns.demo.builder import DemoBuilder
from campaigns.demo.chain import load_chain
from campaigns.demo.maturity import load_maturity
from campaigns.demo.running_fleet import load_running_fleet
from campaigns.demo.sisters import load_sisters
from campaigns.demo.trials import load_trials
from campaigns.demo.turbulence import load_turbulence
from campaigns.trials.validation import as_input_error

_LOADED = "loaded the demo for"


@transaction.atomic
def load_demo() -> dict[str, str]:
    """Each new user's password, or nothing if the demo is there already.

    It is one transaction, so an interrupted start leaves no half of a demo.
    """
    if AuditEntry.objects.filter(action=_LOADED).exists():
        return {}
    password = secrets.token_urlsafe(9)
    with as_input_error("the demo"):
        demo = DemoBuilder(password)
        for load in (
            load_maturity,
            load_chain,
            load_turbulence,
            load_sisters,
            load_trials,
            load_running_fleet,
        ):
            load(demo)
    demo.run_jobs()
    audit.record(_LOADED, demo.developer_org, by=None)
    return {user.username: password for user in demo.users}
