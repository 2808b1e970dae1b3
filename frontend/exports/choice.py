"""The run and the file that an address names."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import cast
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404
from django.urls import reverse

from campaigns.errors import InputError
from campaigns.maturity.plain_data import attached_documents, deployment_checks, run_signature
from campaigns.reports.months import month_starting
from campaigns.trials import runs
from campaigns.trials.exports import orders
from campaigns.trials.exports.models import PACKED_KINDS, SERIES_FORMATS, Export
from campaigns.trials.models import Run
from frontend.pages import row_id
from frontend.trials.frame import TrialPage

_HEIGHT = forms.FloatField(required=False, min_value=1, max_value=1000)


def chosen_run(trial: TrialPage) -> Run | None:
    """The run in `?run=`, else the newest. None before the first."""
    if not (named := trial.request.GET.get("run")):
        return trial.run
    run = runs.run_for(trial.user, trial.campaign, row_id(named))
    if run is None:
        raise Http404("There is no such run.")
    return run


def _height(text: str | None) -> float | None:
    try:
        return cast(float | None, _HEIGHT.clean(text))
    except ValidationError:
        raise Http404("There is no such height.") from None


class RunFiles:
    """The files of one run, for the length of one request."""

    def __init__(self, trial: TrialPage, run: Run | None) -> None:
        if run is None:
            raise Http404("There is no result yet.")
        self.trial, self.run = trial, run
        self.signature_of = cache(run_signature)

    def named(self, kind: str) -> "RunFile":
        """With the month or the height that the request names, if it does."""
        if kind not in Export.Kind.values:
            raise Http404("There is no such file.")
        request = self.trial.request
        if kind in PACKED_KINDS and self.run.trial_settings.bins:
            raise Http404("A bin table has no series.")
        if kind in SERIES_FORMATS:
            height = _height(request.POST.get("height") or request.GET.get("height"))
            return RunFile(self, Export.Kind(kind), height_m=height)
        if not (day := request.POST.get("month") or request.GET.get("month")):
            return RunFile(self, Export.Kind(kind))
        try:
            month = month_starting(self.run.result, date.fromisoformat(day))
        except (InputError, ValueError):
            month = None
        if month is None or kind != Export.Kind.REPORT:
            raise Http404("There is no such monthly report.")
        return RunFile(self, Export.Kind.REPORT, month.start.date())


@dataclass(frozen=True)
class RunFile:
    files: RunFiles
    kind: Export.Kind
    month: date | None = None
    height_m: float | None = None

    def find(self) -> Export | None:
        return self._order.find()

    def order(self) -> Export:
        return self._order.place()

    @property
    def _order(self) -> orders.Order:
        return orders.Order(
            self.files.run,
            self.kind,
            by=self.files.trial.user,
            signature_of=self.files.signature_of,
            checks_of=deployment_checks,
            documents_of=attached_documents,
            month=self.month,
            height_m=self.height_m,
        )

    @property
    def label(self) -> str:
        if self.height_m:
            return f"{self.kind.label} at {self.height_m:g} m"
        return f"Report for the month from {self.month}" if self.month else str(self.kind.label)

    @property
    def url(self) -> str:
        return self._address("trial-exports-file", self.kind)

    @property
    def progress_url(self) -> str:
        return self._address("trial-exports-progress", self.kind)

    @property
    def waiting_url(self) -> str:
        """The tab, following the job that makes this file."""
        return f"{self._address('trial-exports')}&making={self.kind}"

    def _address(self, route: str, *arguments: str) -> str:
        run = self.files.run
        named = {"run": run.pk, "month": self.month, "height": self.height_m}
        query = {name: value for name, value in named.items() if value}
        return f"{reverse(route, args=[run.campaign_id, *arguments])}?{urlencode(query)}"
