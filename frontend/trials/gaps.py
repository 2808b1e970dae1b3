"""The gaps in the device's data, each of which can be recorded as an outage."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.accounts.audit import require
from campaigns.analysis.result.availability import Gap
from campaigns.presentation import gaps as topic
from campaigns.presentation.blocks import moment, text_of
from campaigns.trials import permissions
from campaigns.trials.models import Event
from campaigns.trials.services import events as services
from frontend.forms.errors import shown_as_message
from frontend.pages import page_of
from frontend.trials.frame import TrialPage, open_trial


def gaps(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    may_record = permissions.may_record(trial.user, trial.campaign, Event.Kind.OUTAGE)
    if request.method == "POST":
        require(may_record, "Your role does not record events.")
        with shown_as_message(request):
            _record(trial, request.POST.get("gap", ""))
        return redirect(request.get_full_path())
    if trial.result is None or trial.result.gaps is None:
        return trial.render("trials/gaps.html")
    found = sorted(trial.result.gaps, key=lambda gap: -gap.hours)
    table, events = topic.gap_table(found), services.downtime(trial.campaign)
    page = page_of(request, list(zip(found, table.rows, strict=True)))
    decimals = [column.decimals for column in table.columns]
    rows = [
        (gap, _key(gap), services.is_open(gap, events), list(map(text_of, cells, decimals)))
        for gap, cells in page
    ]
    return trial.render(
        "trials/gaps.html",
        may_record=may_record,
        summary=topic.summary(trial.result.gaps),
        definition=topic.DEFINITION,
        table=table,
        page=page,
        rows=rows,
        heights=topic.height_tables(trial.result),
    )


def _key(gap: Gap) -> str:
    return f"{moment(gap.start)} to {moment(gap.end)}"


def _record(trial: TrialPage, key: str) -> None:
    """Only a gap of the newest result: files that came meanwhile may have filled an earlier one."""
    found = (trial.result.gaps or ()) if trial.result else ()
    gap = next((gap for gap in found if _key(gap) == key), None)
    if gap is None or trial.campaign.ingesting:
        raise ValidationError("The data have changed since this gap was listed. Look at it again.")
    services.record_as_outage(trial.campaign, gap, by=trial.user)
    messages.success(trial.request, f"The gap from {key} was recorded as an outage.")
