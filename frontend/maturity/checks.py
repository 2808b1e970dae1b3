"""A campaign's checks, and the records and rulings that they draw on."""

from dataclasses import replace
from functools import cached_property

from django.http import HttpRequest, HttpResponse

from campaigns.accounts.audit import require
from campaigns.analysis.conditions.envelope import Outside
from campaigns.maturity import permissions, tasks
from campaigns.maturity.checks import Checks
from campaigns.maturity.independent_source import MonthlyCheck, check_months
from campaigns.maturity.models import AcceptanceTest, Incident, Plan
from campaigns.maturity.reviews import CampaignReview
from campaigns.maturity.sea_states import Bounds, sea_variables
from campaigns.maturity.services import deployments, rulings
from campaigns.maturity.services.common import NOT_RECORDER, NOT_VERIFIER, withdrawable
from campaigns.maturity.signed_checks import checks_for_report
from campaigns.presentation import deployment_checks as tables
from campaigns.presentation.blocks import Table
from frontend.maturity import figures, forms
from frontend.maturity.form_page import form_view
from frontend.maturity.review import held_back
from frontend.pages import posted, render_page
from frontend.trials.frame import TrialPage, open_deployment, open_trial
from kpis.maturity.scenarios import EXPOSURES


class _DrawnChecks(Checks):
    """Takes what needs single records from the run's drawings."""

    def __init__(self, trial: TrialPage) -> None:
        super().__init__(trial.user, trial.campaign, None)
        self._trial = trial

    def _records_outside(self, bounds: Bounds) -> Outside | None:
        return self._trial.drawn(tasks.outside_envelope, bounds, self._spans)

    @cached_property
    def months(self) -> MonthlyCheck:
        drawn = self._trial.drawn(tasks.months_against_source, self.plan.source)
        return drawn or check_months(None)


def checks(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    user, campaign = trial.user, trial.campaign
    if not permissions.may_follow(user, campaign):
        return held_back(trial)
    deployed = campaign.is_deployment
    found = _DrawnChecks(trial) if deployed and trial.height else Checks(user, campaign, None)
    incidents, tests = list(campaign.incidents.all()), list(campaign.acceptance_tests.all())
    given = list(campaign.rulings.all())
    names = [each.name for each in found.findings]
    cases = [(EXPOSURES[key], case) for key, case in found.risk_cases.items() if deployed]
    seas = sea_variables(found.evidence.envelope, found.seas, found.unit_seas) if deployed else {}
    review = CampaignReview(campaign, found.status)
    news = review.news_since_signed if deployed else ()
    context = {
        "trial": trial,
        "checks": found,
        "news": news,
        "listed": zip(names, tables.checks_table(found.findings).rows, strict=True),
        "unmet": [each for each in found.findings if each.state == "fail"],
        "open": [each for each in found.findings if each.state == "open"],
        "cases": cases,
        "evidence": [
            *(_as_signed(trial, review) if news else ()),
            tables.risk_case_table(cases),
            tables.sea_state_table(seas),
            figures.months_plot(found.months) or "",
            tables.month_table(found.months.source, found.months.months),
            tables.unit_against_type_table(found.against_type.rows),
        ],
        "incidents": incidents,
        "tests": tests,
        "rulings": given,
        "withdrawable": withdrawable(user, [*incidents, *tests, *given]),
        "may_record": permissions.may_record(user, campaign),
        "may_rule": deployed and permissions.may_rule(user, campaign),
    }
    if trial.undrawn:  # without its records, a check that fails would show as open
        return render_page(request, "trials/frame.html", {"trial": trial})
    return render_page(request, "maturity/checks.html", context)


def _as_signed(trial: TrialPage, review: CampaignReview) -> list[Table]:
    """The signed checks, if the user may see what they drew on."""
    checks = checks_for_report(trial.campaign, trial.user, review.signature)
    if checks.standing != "signed":
        return []
    note = " ".join(f"{label}: {text}." for label, text in checks.setting)
    table = tables.checks_table(checks.findings)
    return [replace(table, title="The checks as they were signed", note=note)]


def plan(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    require(trial.can_edit, NOT_RECORDER)
    row = Plan.of(trial.campaign)
    return form_view(
        trial,
        forms.PlanForm(posted(request), instance=row),
        lambda: deployments.save_plan(row, by=trial.user),
        title="How the data will be used",
        note="With the type’s stage, this decides the scenario.",
        done="The plan was saved.",
    )


def incident(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    require(permissions.may_record(trial.user, trial.campaign), NOT_RECORDER)
    row = Incident(campaign=trial.campaign)
    return form_view(
        trial,
        forms.IncidentForm(posted(request), instance=row),
        lambda: deployments.record(row, by=trial.user),
        title="Record an incident",
        note="It calls for a verification of the unit after the deployment. Lidar swaps and "
        "outages of a week or more are found without being entered here.",
        done="The incident was recorded.",
    )


def acceptance(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    require(permissions.may_record(trial.user, trial.campaign), NOT_RECORDER)
    row = AcceptanceTest(campaign=trial.campaign)
    return form_view(
        trial,
        forms.AcceptanceForm(posted(request), instance=row),
        lambda: deployments.record(row, by=trial.user),
        title="Record an acceptance test",
        note="Copy the serial numbers from the equipment: they are checked against the records.",
        done="The test was recorded.",
    )


def adjustment(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    require(permissions.may_rule(trial.user, trial.campaign), NOT_VERIFIER)
    form = forms.AdjustmentForm(posted(request))
    return form_view(
        trial,
        form,
        lambda: rulings.adjust_availability(trial.campaign, by=trial.user, **form.cleaned_data),
        title="Adjust the availability for the maintenance strategy",
        note="Name the time, within a recorded outage or visit, for which the unit only waited, "
        "such as for a vessel. The type’s dossier leaves it out; this deployment’s result stays.",
        action="Adjust it in my name",
        done="The availability was adjusted in your name.",
    )


def exposure(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_deployment(request, pk)
    require(permissions.may_rule(trial.user, trial.campaign), NOT_VERIFIER)
    form = forms.ExposureForm(posted(request))
    return form_view(
        trial,
        form,
        lambda: rulings.rule_on_exposure(trial.campaign, by=trial.user, **form.cleaned_data),
        title="How far outside the envelope?",
        note="The Roadmap leaves this to an expert. It decides the risk case.",
        action="Rule in my name",
        done="The ruling was recorded in your name.",
    )
