"""What every page of a trial starts from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from django.core.paginator import Page
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from campaigns.accounts.audit import require
from campaigns.accounts.models import User
from campaigns.analysis.comparison import Comparison
from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.errors import Caveat
from campaigns.presentation.subject import Subject, usual_height
from campaigns.reports.bundle import recipes
from campaigns.storage.errors import BlobLost
from campaigns.trials import permissions, runs
from campaigns.trials.drawings import encoding, orders
from campaigns.trials.lineage import lineage
from campaigns.trials.models import Alarm, Campaign, Drawing, Event, Run, Side, Upload
from campaigns.trials.settings import own_settings
from frontend import navigation
from frontend.pages import page_of, render_page, user_of

P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class TrialPage:
    """A campaign as one user may see it. Nothing is loaded before a page asks for it."""

    request: HttpRequest
    campaign: Campaign
    lacks_records: bool = False
    awaited: Drawing | None = None
    drawing_failed: bool = False

    @property
    def user(self) -> User:
        return user_of(self.request)

    @cached_property
    def run(self) -> Run | None:
        return runs.run_for(self.user, self.campaign)

    @property
    def result(self) -> Result | None:
        return self.run.result if self.run else None

    @cached_property
    def height(self) -> HeightResult | None:
        """The height that the address names, or else the one nearest the hub."""
        if self.result is None:
            return None
        asked = self.request.GET.get("height")
        named = (each for each in self.result.heights if f"{each.height_m:g}" == asked)
        return next(named, None) or usual_height(self.result)

    @property
    def height_query(self) -> str:
        """Carries a chosen height from tab to tab."""
        chosen = "height" in self.request.GET and self.height
        return f"?height={chosen.height_m:g}" if chosen else ""

    @cached_property
    def settings(self) -> TrialSettings:
        """The present settings, without events and waivers, as `update_settings` takes them."""
        return runs.settings_for(self.user, self.campaign, own_settings(self.campaign))

    def render(self, template: str, **context: Any) -> HttpResponse:
        """One of its pages. The template also gets `trial`, and the campaign's id as `pk`."""
        context |= {"trial": self, "pk": self.campaign.pk}
        return render_page(self.request, template, context)

    def require_to_post(self, allowed: bool, refusal: str) -> None:
        """For a page that every participant reads, and whose forms only some may send."""
        require(allowed or self.request.method != "POST", refusal)

    def drawn(
        self, topic: Callable[Concatenate[Subject, P], T], *choices: P.args, **named: P.kwargs
    ) -> T | None:
        """A registered topic of the shown run, at the chosen height, with its records.

        None while a worker is still drawing it. If the records cannot be had, it is the topic
        without them. The page's frame tells of both. A CSV needs every record, so its request
        draws for itself.
        """
        assert self.run and self.height, "there is nothing to draw yet"
        assert not named, "give the choices in their order"
        order = orders.Order.at(self.height.height_m, topic, choices)
        if "csv" in self.request.GET or not self._needs_a_worker:
            return cast(T, order.carry_out(self.run, self._comparison()))
        drawing = orders.ask_for(self.run, order)
        if drawing.state == Drawing.State.DRAWN:
            return cast(T, encoding.decode(bytes(drawing.content)))
        if drawing.state == Drawing.State.WAITING:
            self.awaited = drawing
            return None
        self.lacks_records |= drawing.state == Drawing.State.LACKS_RECORDS
        self.drawing_failed |= drawing.state == Drawing.State.FAILED
        return cast(T, order.carry_out(self.run, None))

    @property
    def undrawn(self) -> bool:
        """Whether the page lacks something that it asked `drawn` for, though the records exist."""
        return bool(self.awaited or self.drawing_failed)

    @cached_property
    def _needs_a_worker(self) -> bool:
        return self.run is not None and orders.needs_a_worker(self.run)

    def _comparison(self) -> Comparison | None:
        """The records behind the shown run. A published bin table has none.

        None also if a file is lost that they must be read from. The page's frame names it.
        """
        if self.run is None or self.run.result.kind == "table":
            return None
        try:
            return runs.comparison(self.run)
        except BlobLost:
            self.lacks_records = True
            return None

    @cached_property
    def records_warning(self) -> Caveat | None:
        return runs.records_warning(self.run) if self.run else None

    @property
    def kind(self) -> str:
        return "table" if self.campaign.settings.get("bins") else self.campaign.kind

    @property
    def sides(self) -> list[Side]:
        return {"trial": list(Side), "deployment": [Side.DEVICE]}.get(self.kind, [])

    @property
    def stale(self) -> bool:
        return self.campaign.stale

    @property
    def superseded(self) -> str:
        """The caution for a run whose figures a later release corrects; else empty."""
        return recipes.superseded(self.run.software) if self.run else ""

    @property
    def later_changes(self) -> tuple[recipes.Change, ...]:
        return recipes.recipe_of(self.run.software).changes if self.run else ()

    @property
    def can_edit(self) -> bool:
        return permissions.may_edit(self.user, self.campaign)

    @property
    def can_upload(self) -> bool:
        return permissions.may_upload(self.user, self.campaign)

    @property
    def blinded(self) -> bool:
        return permissions.is_blinded(self.user, self.campaign)

    @property
    def uploads(self) -> QuerySet[Upload]:
        return Upload.objects.visible_to(self.user).filter(campaign=self.campaign)

    @property
    def events(self) -> QuerySet[Event]:
        return Event.objects.visible_to(self.user).filter(campaign=self.campaign)

    @property
    def alarms(self) -> QuerySet[Alarm]:
        return Alarm.objects.visible_to(self.user).filter(campaign=self.campaign)

    @cached_property
    def open_alarms(self) -> list[Alarm]:
        # Every page asks, and the first query is much the cheaper. So it is for the files below.
        if not Alarm.objects.filter(campaign=self.campaign.pk, cleared_at=None).exists():
            return []
        return sorted(self.alarms.filter(cleared_at=None), key=lambda alarm: alarm.rank)

    @property
    def past_alarms(self) -> Page[Alarm]:
        return page_of(self.request, self.alarms.exclude(cleared_at=None), 20)

    @cached_property
    def _has_troubled_files(self) -> bool:
        troubled = Q(state=Upload.State.FAILED) | Q(fault__gt="")
        return Upload.objects.filter(troubled, campaign=self.campaign.pk).exists()

    @cached_property
    def unread_files(self) -> int:
        if not self._has_troubled_files:
            return 0
        return self.uploads.filter(state=Upload.State.FAILED, withdrawn_at=None, fault="").count()

    @cached_property
    def lost_files(self) -> list[Upload]:
        """Those whose stored copy was found missing or damaged, and that a result needs."""
        if not self._has_troubled_files:
            return []
        lost = self.uploads.exclude(fault="")
        return list(lost if self.lacks_records else lost.filter(withdrawn_at=None))

    @cached_property
    def sections(self) -> list[navigation.Section]:
        match = self.request.resolver_match
        return navigation.sections(self.kind, match.view_name if match else "")

    @property
    def section(self) -> navigation.Section | None:
        return next((section for section in self.sections if section.current), None)


def open_trial(request: HttpRequest, pk: int) -> TrialPage:
    """Raises Http404 unless the user's organisation takes part."""
    visible = Campaign.objects.visible_to(request.user).with_related()
    return TrialPage(request, get_object_or_404(visible, pk=pk))


def open_deployment(request: HttpRequest, pk: int) -> TrialPage:
    trial = open_trial(request, pk)
    if not trial.campaign.is_deployment:
        raise Http404("Only a deployment has this page.")
    return trial


def traced_subject(trial: TrialPage) -> Subject | None:
    """The shown run without records, naming those that it rests on as far as the user may see."""
    if trial.run is None:
        return None
    return Subject(trial.run.trial_settings, lineage(trial.user, trial.run).result)


def subject_of(trial: TrialPage) -> Subject | None:
    """The shown run at the chosen height, without records. `TrialPage.drawn` has those."""
    if trial.run is None or trial.height is None:
        return None
    return Subject(trial.run.trial_settings, trial.run.result, None, trial.height.height_m)
