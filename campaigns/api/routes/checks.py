"""What the Roadmap asks of a deployment or a unit, and the records that it rests on."""

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.api.fields import ModelBody, serializer_of, typed_field
from campaigns.api.problems import ExplainedNotFound
from campaigns.api.routes.withdrawable import RECORD_FIELDS, ReviewPart, Withdrawable
from campaigns.api.typed import OutputType
from campaigns.api.views import Values, assign
from campaigns.maturity.checks import Checks, Outcome
from campaigns.maturity.models import AcceptanceTest, Incident, Plan
from campaigns.maturity.services import deployments
from campaigns.trials import runs
from kpis.maturity.scenarios import Exposure, RiskCase, Scenario


class ChecksSerializer(serializers.Serializer[Checks]):
    stage = serializers.IntegerField(
        allow_null=True, help_text="The type's. Null if its dossier is not shared with you."
    )
    stage_is_signed = serializers.BooleanField()
    scenario = typed_field(OutputType(Scenario, "Scenario"), null=True)
    risk_cases = typed_field(OutputType(dict[Exposure, RiskCase], "RiskCases"))
    findings = typed_field(OutputType(tuple[Outcome, ...], "Findings"))


class DeploymentChecks(ReviewPart[Plan]):
    serializer_class = serializer_of(Plan, "with_mast", "units", "source")
    wider_actions = ("checks",)

    @action(detail=False, serializer_class=ChecksSerializer)
    def checks(self, request: Request, trial_id: int) -> Response:
        """Check a deployment, or a unit's trial, against the Roadmap, as far as you can see."""
        run = runs.run_for(self.user, self.trial)
        comparison = runs.comparison(run) if run and run.result.kind != "table" else None
        return self.shown(Checks(self.user, self.trial, comparison))

    @action(detail=False)
    def plan(self, request: Request, trial_id: int) -> Response:
        """Read how a deployment's data are to be used."""
        return self.shown(self._plan())

    @plan.mapping.patch
    def replan(self, request: Request, trial_id: int) -> Response:
        """Change how a deployment's data are to be used."""
        plan = assign(self._plan(), self.received())
        deployments.save_plan(plan, by=self.user)
        return self.shown(plan)

    def _plan(self) -> Plan:
        if not self.trial.is_deployment:
            raise ExplainedNotFound("Only a deployment has a plan.")
        return Plan.objects.filter(campaign=self.trial).first() or Plan(campaign=self.trial)


class _Records(ReviewPart[Incident | AcceptanceTest], Withdrawable):
    def rows(self) -> QuerySet[Incident | AcceptanceTest]:
        return self.model.objects.filter(campaign=self.trial)

    def add(self, values: Values) -> Incident | AcceptanceTest:
        row = self.model(campaign=self.trial, **values)
        deployments.record(row, by=self.user)
        return row


class Incidents(_Records):
    """What calls for a verification after the deployment."""

    serializer_class = serializer_of(Incident, "id", "at", "kind", "description", *RECORD_FIELDS)


class AcceptanceTestSerializer(ModelBody[AcceptanceTest]):
    withdrawn = serializers.BooleanField(read_only=True)

    class Meta:
        model = AcceptanceTest
        exclude = ["campaign", "added_by"]


class AcceptanceTests(_Records):
    """Factory and site acceptance tests."""

    serializer_class = AcceptanceTestSerializer
