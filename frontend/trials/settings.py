"""A campaign's settings, a page for each subject."""

from functools import partial
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from campaigns.analysis.settings.profiles import PROFILES
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.fleet.models import Reference, Site, Unit
from campaigns.submissions.merging import Replaced
from campaigns.trials import permissions
from campaigns.trials.services import campaigns
from frontend.forms import words
from frontend.forms.choices import offer_records
from frontend.forms.edit import Edit
from frontend.forms.editor import Editor, Section
from frontend.forms.errors import shown_as_message, shown_in
from frontend.forms.fields import MomentField
from frontend.forms.schema import Words
from frontend.pages import posted, redirect_saying, text_in
from frontend.trials.criteria import LimitsForm
from frontend.trials.frame import TrialPage, open_trial
from frontend.trials.particulars import ParticularsForm

_SAVED = "The settings were saved."


class GeneralForm(ParticularsForm):
    field_order = [
        "name",
        "start",
        "end",
        "unit",
        "site",
        "reference",
        "purposes",
        "blind",
        "release_until",
    ]

    unit = forms.ModelChoiceField(Unit.objects.none(), empty_label=None)
    site = forms.ModelChoiceField(Site.objects.none(), empty_label=None)
    reference = forms.ModelChoiceField(
        Reference.objects.none(), required=False, empty_label="None: a deployment"
    )
    release_until = MomentField(
        label="Release to the OEM until (UTC)",
        required=False,
        help_text="In a blind trial, cuts the OEM’s results here instead.",
    )

    def __init__(self, data: Any, trial: TrialPage) -> None:
        super().__init__(data, initial={n: getattr(trial.campaign, n) for n in self.base_fields})
        offer_records(self, trial.user)


def require_editor(trial: TrialPage) -> None:
    trial.require_to_post(trial.can_edit, "Only the owner or the verifier changes the settings.")


def _open(request: HttpRequest, pk: int) -> TrialPage:
    trial = open_trial(request, pk)
    require_editor(trial)
    return trial


def reason_given(request: HttpRequest) -> str:
    return text_in(request.POST, "why")


def save_settings(trial: TrialPage, edit: Edit, new: TrialSettings, why: str = "") -> HttpResponse:
    """`why` replaces the reason that the user typed."""
    request = trial.request
    with edit.locked():
        reason = why or reason_given(request)
        campaigns.update_settings(trial.campaign, new, by=trial.user, reason=reason)
    return redirect_saying(request, _SAVED, request.path)


def _editor_page(trial: TrialPage, sections: list[Section], wording: Words) -> HttpResponse:
    editor = Editor(trial.settings, sections, posted(trial.request), wording)
    edit = Edit(trial.request, trial.campaign, editor)
    if editor.is_valid():
        with shown_in(editor):
            return save_settings(trial, edit, editor.value)
    return trial.render("trials/settings.html", editor=editor)


def general(request: HttpRequest, pk: int) -> HttpResponse:
    trial = _open(request, pk)
    form = GeneralForm(posted(request), trial)
    edit = Edit(request, trial.campaign, form)
    if form.is_valid():
        with shown_in(form), edit.locked():
            changes, reason = form.cleaned_data, reason_given(request)
            campaigns.update_campaign(trial.campaign, by=trial.user, reason=reason, **changes)
            return redirect_saying(request, _SAVED, request.path)
    unused = not (trial.run or trial.campaign.uploads.exists())
    may_delete = unused and permissions.may_manage(trial.user, trial.campaign)
    return trial.render("trials/settings_general.html", form=form, may_delete=may_delete)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    with shown_as_message(request), Edit(request, trial.campaign).locked_if_unchanged():
        campaigns.delete_campaign(trial.campaign, by=trial.user)
        return redirect_saying(request, f"{trial.campaign} was deleted.", "home")
    return redirect("trial-settings", pk)


def analysis(request: HttpRequest, pk: int) -> HttpResponse:
    trial = _open(request, pk)
    is_trial = trial.kind == "trial"
    sections = [
        Section("Turbine", ["hub_height_m", "rotor_diameter_m", "follow_water_level"]),
        Section("Availability", ["month", "empty_rows", "communication_uptime_pct", "as_of"]),
        Section("Heights to compare", ["heights", *(["interpolate"] if is_trial else [])]),
        Section(
            "The device’s quality filter",
            ["filters.quality"],
            "A record outside these limits is not valid, for availability and accuracy alike. "
            "An empty field takes the limit of the criteria.",
        ),
    ]
    if is_trial:
        filters = ["filters.exclude_sectors_deg", "filters.max_ti", "filters.ti_column"]
        if trial.settings.profile.icing:
            filters.append("filters.icing_without_humidity")
        sections.append(Section("Accuracy filters", filters, "They leave availability as it is."))
        sections.append(Section("Turbulence", ["ti_limits"], "Its verdict is no part of a stage."))
    note = (
        "Records in seas outside these ranges leave the comparison and the cleaned series. Those "
        "without wave data stay, and availability is as it was."
    )
    sections.append(Section("Sea state", ["filters.sea_state"], note))
    return _editor_page(trial, sections, words.ANALYSIS)


def _section(within: str, title: str, *fields: str, note: str = "") -> Section:
    return Section(title, [f"{within}.{field}" for field in fields], note)


def side(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    trial = _open(request, pk)
    if name not in trial.sides:
        raise Http404("This campaign has no such side.")
    section = partial(_section, name)
    sections = [
        section(
            "Reading the files",
            *("timezone", "stamp", "date_order", "clock_offset_min", "missing", "serials"),
            note="To map columns and units, open one of the files on the upload page.",
        ),
        section(
            "Heights and north", "kind", "datum", "height_offset_m", "north", "direction_offset_deg"
        ),
        section("Dated corrections", "corrections"),
        section(
            "Position",
            *("latitude_deg", "longitude_deg"),
            note="For the distance between the sides, where the files hold no position.",
        ),
    ]
    return _editor_page(trial, sections, words.SIDE)


def alarms(request: HttpRequest, pk: int) -> HttpResponse:
    section = partial(_section, "alarms")
    sections = [
        section(
            "Silence",
            *("delivery_interval_h", "silence_margin_h"),
            note="The device is silent when it has sent no valid wind speed for the sum of these.",
        ),
        section(
            "Mooring",
            *("mooring_latitude_deg", "mooring_longitude_deg", "watch_radius_m"),
            note="Three fixes in a row beyond the watch radius raise an alarm. With no position "
            "here or under Device, the mooring is the median position of the first week.",
        ),
        section(
            "Lost heights and frozen values",
            *("height_lost_below_pct", "other_height_above_pct", "ignored_heights_m", "frozen_h"),
        ),
        section(
            "The lidar against the deck sensors",
            *("gain_pct", "compass_deg", "baseline_start"),
            note="A daily median must be this far from its earlier median on two days running.",
        ),
        section("Housekeeping", "housekeeping"),
    ]
    return _editor_page(_open(request, pk), sections, words.ALARMS)


_PROFILE_SECTIONS = [
    Section("Own profile", ["name", "version", "source"]),
    Section(
        "Filters and fits",
        [
            *("quality", "min_speed_ms", "speed_cut", "min_temperature_c", "speed_fit"),
            *("coverage_records", "month", "empty_rows", "icing", "reference_outages_count"),
        ],
    ),
    Section("TI limits", ["ti_limits"]),
]


def criteria(request: HttpRequest, pk: int) -> HttpResponse:
    """Choose a published profile, or with `?copy=NAME` edit a copy of one."""
    trial = _open(request, pk)
    if (published := request.POST.get("use")) in PROFILES:
        edit = Edit(request, trial.campaign, replaced=_criteria_replaced_by(trial, published))
        with shown_as_message(request):
            new = trial.settings.model_copy(update={"criteria": published})
            return save_settings(trial, edit, new)
        return redirect(request.path)
    copies = {n: p.model_copy(update={"name": f"{n}, changed"}) for n, p in PROFILES.items()}
    own = None if isinstance(trial.settings.criteria, str) else trial.settings.criteria
    profile = next((p for n, p in copies.items() if n == request.GET.get("copy")), own)
    context: dict[str, Any] = {"profiles": PROFILES.values()}
    replaced = _criteria_replaced_by(trial, profile.name if profile else "an own profile")
    if profile is None:
        edit = Edit(request, trial.campaign, replaced=replaced)
        with shown_as_message(request):
            edit.require_no_conflict()
    else:
        editor = Editor(profile, _PROFILE_SECTIONS, posted(request), words.PROFILE)
        limits = LimitsForm(posted(request), profile)
        if profile is own:  # merged field by field, so only the other buttons replace it whole
            replaced = replaced._replace(entered=None)
        edit = Edit(request, trial.campaign, editor, limits, replaced=replaced)
        if all([editor.is_valid(), limits.is_valid()]):
            changed = editor.value.model_copy(update={"limits": limits.limits})
            new = trial.settings.model_copy(update={"criteria": changed})
            with shown_in(editor):
                return save_settings(trial, edit, new)
        context |= {"editor": editor, "limits": limits}
    return trial.render("trials/settings_criteria.html", **context)


def _criteria_replaced_by(trial: TrialPage, entered: str | None) -> Replaced:
    saved = trial.settings.criteria
    name = saved if isinstance(saved, str) else saved.name
    return Replaced("Criteria", name, entered, content=str(trial.campaign.settings.get("criteria")))
