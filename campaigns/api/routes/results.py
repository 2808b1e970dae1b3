"""Runs, their results and records, and what changed between two."""

import json
from itertools import chain

from django.db.models import QuerySet
from django.http import HttpResponse, StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.analysis.result.trial import Result
from campaigns.analysis.uncertainty.drift import Drift, compare_verifications
from campaigns.api.fields import Body, ModelBody, computed_field
from campaigns.api.filtering import Time
from campaigns.api.problems import ExplainedNotFound
from campaigns.api.routes.settings import SETTINGS, WhichSide
from campaigns.api.routes.trials import SUMMARY, analysis_error
from campaigns.api.typed import OutputType
from campaigns.api.views import M, Readable, TrialPart, file_of
from campaigns.readers.own_csv import csv_names, csv_rows
from campaigns.reports.changes import RunChanges
from campaigns.trials import runs
from campaigns.trials.exports import comparing
from campaigns.trials.lineage import lineage
from campaigns.trials.models import Run

RESULT = OutputType(Result, "Result")
CHANGES = OutputType(RunChanges, "Changes")
DRIFT = OutputType(Drift, "Drift")

_STALE = {"type": "boolean", "description": "True while newer input waits for its analysis."}
_NEWEST = {"allOf": [RESULT.ref, {"required": ["stale"], "properties": {"stale": _STALE}}]}


class OfRuns(TrialPart[M]):
    def run(self, pk: int | None = None) -> Run:
        """The newest, or the one with this id."""
        if run := runs.run_for(self.user, self.trial, pk):
            return run
        if pk is not None:
            raise ExplainedNotFound("The trial has no such run.")
        raise ExplainedNotFound(
            f"There is no result yet. {analysis_error(self.user, self.trial)}".strip()
        )

    def document(self, run: Run, **more: object) -> HttpResponse:
        """The stored text where that will do, since parsing a long trial's result is slow."""
        text = run.document
        if self.token_trial_id is None and run.cited:
            text = lineage(self.user, run).result.model_dump_json()
        if more:
            text = f"{text.rstrip().removesuffix('}')},{json.dumps(more).removeprefix('{')}"
        address = f"/api/v1/trials/{self.trial.pk}/runs/{run.pk}/result/"
        headers = {"Content-Location": address}
        return HttpResponse(text, content_type="application/json", headers=headers)


class NewestResult(OfRuns[Run]):
    @extend_schema(responses={200: _NEWEST})
    @action(detail=False)
    def result(self, request: Request, trial_id: int) -> HttpResponse:
        """Read the newest result.

        It is the document that `moorline verify --json` prints, plus `stale`. The header
        Content-Location names its run. Before the first result the answer is 404.
        """
        return self.document(self.run(), stale=self.trial.stale)


class RunSerializer(ModelBody[Run]):
    summary = computed_field(
        SUMMARY.ref, lambda _, run: SUMMARY.dump(SUMMARY.kind.model_validate(run.summary))
    )

    class Meta:
        model = Run
        fields = ["id", "revision", "created_at", "software", "cut_at", "summary"]


class Earlier(Body):
    since = serializers.IntegerField(
        required=False, help_text="Any run that you can see. This trial's run before, if unset."
    )


class EarlierVerification(Body):
    since = serializers.IntegerField(help_text="A run of the unit's earlier verification.")


class Runs(OfRuns[Run], Readable[Run]):
    """Each is one analysis, and never changes. The newest comes first."""

    serializer_class = RunSerializer
    filters = {"since": Time("created_at", "gte")}

    def rows(self) -> QuerySet[Run]:
        return runs.runs_for(self.user, self.trial)

    @extend_schema(responses={200: RESULT.ref})
    @action(detail=True)
    def result(self, request: Request, id: int, **_: int) -> HttpResponse:
        """Read the run's result."""
        return self.document(self.run(id))

    @extend_schema(responses={200: SETTINGS.ref})
    @action(detail=True, url_path="settings")
    def used_settings(self, request: Request, id: int, **_: int) -> Response:
        """Read the settings that the run used, with events and waivers."""
        return Response(SETTINGS.dump(self.run(id).trial_settings))

    @extend_schema(parameters=[WhichSide], responses=file_of("text/csv"))
    @action(detail=True)
    def series(self, request: Request, id: int, **_: int) -> StreamingHttpResponse:
        """Download one side's raw records, as the run read them: before offsets and filters.

        For the device's cleaned series, order an export.
        """
        run, side = self.run(id), self.asked(WhichSide)["side"]
        records = runs.raw_records(run, side)
        if records is None:
            raise ExplainedNotFound(f"This run has no {side} records.")
        name = f"run-{id}-{side}{'-simulated' if self.trial.simulated else ''}.csv"
        rows = (piece for frame in records.frames for piece in csv_rows(frame))
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        text = chain([csv_names(records.columns)], rows)
        return StreamingHttpResponse(text, "text/csv", headers=headers)

    @extend_schema(parameters=[Earlier], responses={200: CHANGES.ref})
    @action(detail=True)
    def changes(self, request: Request, id: int, **_: int) -> Response:
        """See what changed in inputs and settings since another run, and which KPIs moved."""
        after, since = self.run(id), self.asked(Earlier).get("since")
        before = comparing.previous_run(self.user, after) if since is None else self._any(since)
        if before is None:
            raise ExplainedNotFound("This is the first run.")
        return Response(CHANGES.dump(comparing.changes_between(before, after)))

    @extend_schema(parameters=[EarlierVerification], responses={200: DRIFT.ref})
    @action(detail=True)
    def drift(self, request: Request, id: int, **_: int) -> Response:
        """Compare this verification, bin by bin, with an earlier one of the same unit."""
        after, before = self.run(id), self._any(self.asked(EarlierVerification)["since"])
        return Response(DRIFT.dump(compare_verifications(before.result, after.result)))

    def _any(self, pk: int) -> Run:
        seen = Run.objects.filter(pk=pk).exists() and comparing.find_run(self.user, pk)
        if not seen or self.token_trial_id not in (None, seen.campaign_id):
            raise ExplainedNotFound("There is no run that you may see with the id in `since`.")
        return seen
