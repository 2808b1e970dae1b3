"""Who is calling, and what has happened: their notices, a trial's audit trail, and jobs."""

from typing import Any

from django.conf import settings
from django.db.models import CharField, Exists, OuterRef, QuerySet
from django.db.models.functions import Cast
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts.models import AuditEntry, Organisation, Token, User
from campaigns.api.fields import ModelBody, computed_field, texts
from campaigns.api.filtering import Id, Time, is_set
from campaigns.api.routes.trials import HELD_BACK
from campaigns.api.views import Readable, Route, TrialPart
from campaigns.jobs.models import Job
from campaigns.trials import history, notices
from campaigns.trials.models import Campaign, Notice
from campaigns.trials.motion.services import COMPENSATE
from campaigns.trials.revisions import INGEST
from campaigns.trials.services.jobs import retry_job


class TokenSerializer(ModelBody[Token]):
    trial = serializers.IntegerField(source="campaign_id", allow_null=True)

    class Meta:
        model = Token
        fields = ["name", "scope", "trial", "expires_at"]


class CallerSerializer(serializers.Serializer[Any]):
    username = serializers.CharField()
    organisations = texts()
    token = TokenSerializer(allow_null=True, help_text="Null for a signed-in browser.")
    max_upload_bytes = computed_field(int, lambda *_: settings.MAX_UPLOAD_BYTES)


class Caller(Route[Token]):
    serializer_class = CallerSerializer
    upload_token_actions = ("me",)

    def admits_trial_token(self) -> bool:
        return True

    @action(detail=False)
    def me(self, request: Request) -> Response:
        """See who you are, what your token allows and when it expires."""
        own = Organisation.objects.filter(pk__in=self.user.organisation_ids)
        return self.shown({"username": self.user, "organisations": own, "token": request.auth})


class NoticeSerializer(ModelBody[Notice]):
    trial = serializers.IntegerField(source="campaign_id", allow_null=True)

    class Meta:
        model = Notice
        fields = ["id", "trial", "device_type", "kind", "text", "created_at", "read_at"]


class Notices(Readable[Notice]):
    """Your news of trials and dossiers, newest first."""

    serializer_class = NoticeSerializer
    trial_lookup = "campaign"
    filter_fields = ("kind",)
    filters = {"trial": Id("campaign"), "read": is_set("read_at")}

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def read(self, request: Request, id: int) -> Response:
        """Mark a notice as read."""
        notices.mark_read(self.user, [self.get_object().pk])
        return self.shown(self.get_object())


class AuditEntrySerializer(ModelBody[AuditEntry]):
    before = serializers.DictField()
    after = serializers.DictField()

    class Meta:
        model = AuditEntry
        exclude = ["actor", "organisation_id", "campaign_id"]


class History(mixins.ListModelMixin, TrialPart[AuditEntry]):
    """Who changed what, and why, newest first."""

    serializer_class = AuditEntrySerializer
    filter_fields = ("action", "channel")
    filters = {"since": Time("at", "gte")}

    def rows(self) -> QuerySet[AuditEntry]:
        return history.audit_entries(self.user).filter(campaign_id=self.trial.pk)


def _error(user: User, job: Job) -> str:
    held_back = job.error and job.kind not in (INGEST, COMPENSATE) and vars(job)["blinded"]
    return HELD_BACK if held_back else job.error


class JobSerializer(ModelBody[Job]):
    trial = computed_field(
        {"type": ["integer", "null"]},
        lambda _, job: int(job.lane) if job.lane.isdecimal() else None,
    )
    error = computed_field(str, _error, "Empty unless an attempt has failed.")

    class Meta:
        model = Job
        fields = [
            *("id", "state", "error", "kind", "label", "trial", "progress", "note", "attempt"),
            *("created_at", "started_at", "finished_at"),
        ]


class Jobs(Readable[Job]):
    """The reading of uploads, analyses and exports, newest first."""

    serializer_class = JobSerializer
    trial_lookup = "lane"
    upload_token_actions = ("retrieve",)
    filter_fields = ("state", "kind")
    filters = {"trial": Id("lane")}

    def rows(self) -> QuerySet[Job]:
        blind = Campaign.objects.blind_for(self.user).annotate(lane=Cast("pk", CharField()))
        return history.jobs(self.user).annotate(blinded=Exists(blind.filter(lane=OuterRef("lane"))))

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, id: int) -> Response:
        """Try a failed job again.

        The answer is the job that now does the work, which for an upload is a new one.
        """
        job = retry_job(self.get_object(), by=self.user)
        return self.shown(self.rows().get(pk=job.pk), 202)
