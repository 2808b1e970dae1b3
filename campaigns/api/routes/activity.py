"""Who is calling, their notices, and a trial's audit trail."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.accounts.models import AuditEntry, Organisation, Token
from campaigns.api.fields import ModelBody, computed_field, texts
from campaigns.api.filtering import Id, Time, is_set
from campaigns.api.views import Readable, Route, TrialPart
from campaigns.trials import history, notices
from campaigns.trials.models import Notice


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
