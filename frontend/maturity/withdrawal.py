"""The page on which a record of evidence, a ruling or a design change is withdrawn."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from campaigns.accounts.audit import require
from campaigns.accounts.models import User
from campaigns.fleet.models import DesignChange
from campaigns.maturity import visibility
from campaigns.maturity.models import Document
from campaigns.maturity.services import common
from frontend.maturity.form_page import form_view
from frontend.maturity.forms import ReasonForm
from frontend.maturity.frame import open_dossier
from frontend.pages import posted, user_of
from frontend.trials.frame import open_trial

KINDS: dict[str, Callable[[User], QuerySet[Any]]] = {
    "document": visibility.documents,
    "declaredresult": visibility.declared_results,
    "designchange": DesignChange.objects.visible_to,
    "ruling": visibility.rulings,
    "incident": visibility.incidents,
    "acceptancetest": visibility.acceptance_tests,
}


def withdraw(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    user = user_of(request)
    row = get_object_or_404(KINDS[kind](user), pk=pk)
    require(common.may_withdraw(user, row), "You may not withdraw this.")
    trial_id = getattr(row, "campaign_id", None)
    form = ReasonForm(posted(request))
    return form_view(
        open_trial(request, trial_id) if trial_id else open_dossier(request, row.device_type_id),
        form,
        lambda: common.withdraw(row, by=user, **form.cleaned_data),
        title=f"Withdraw “{row}”",
        note="It stops counting for good, and stays on view with your reason.",
        action="Withdraw it",
        done=f"The {row._meta.verbose_name} was withdrawn.",
        tab="trial-review" if trial_id and isinstance(row, Document) else "",
    )
