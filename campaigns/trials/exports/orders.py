"""Asking for a file. A job makes it once, and all who may see the same content share it."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.analysis.version import VERSION
from campaigns.errors import InputError
from campaigns.jobs.models import Job
from campaigns.jobs.queue import enqueue
from campaigns.reports.details import DeploymentChecks, SignedRun
from campaigns.reports.months import month_starting
from campaigns.reports.series.formats import height_for
from campaigns.storage import blobs
from campaigns.trials import runs
from campaigns.trials.exports.covers import details_of, shown_cover
from campaigns.trials.exports.models import PACKED_KINDS, SERIES_FORMATS, Export
from campaigns.trials.exports.sealing import is_as_signed, seal_for, without_later_words
from campaigns.trials.exports.series_files import unpacked
from campaigns.trials.lineage import lineage
from campaigns.trials.models import Run
from kpis.maturity.dossier import Paper

EXPORT = "export"
MEDIA_TYPES: dict[str, str] = {
    Export.Kind.REPORT: "application/pdf",
    Export.Kind.WORD: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    Export.Kind.RECORDS: "text/csv",
    Export.Kind.WORKBOOK: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    Export.Kind.BUNDLE: "application/zip",
    Export.Kind.CSV: "text/csv",
    Export.Kind.WINDOGRAPHER: "text/plain",
    Export.Kind.TAB: "text/plain",
    Export.Kind.TASK43: "text/csv",
}

SignatureOf = Callable[[Run], SignedRun | None]
DocumentsOf = Callable[[Run], tuple[Paper, ...]]
ChecksOf = Callable[[Run, User], DeploymentChecks]
"""Signatures, documents and a deployment's checks are kept by an app above this one."""


@dataclass(frozen=True)
class Order:
    """A file of a run, as one user asks for it.

    Access and signature are settled anew on each call, so never serve an export by its id.
    """

    run: Run
    kind: str
    by: User
    signature_of: SignatureOf
    checks_of: ChecksOf | None = None
    documents_of: DocumentsOf | None = None
    month: date | None = None
    height_m: float | None = None

    def find(self) -> Export | None:
        """What `place` would give, if it has been asked for. It writes nothing."""
        key = _key(self._content())
        return Export.objects.select_related("job", "run__campaign").filter(key=key).first()

    def place(self) -> Export:
        """The export, `stored` if it is ready and else with the `job` that makes it.

        A file that is missing or damaged is made again.
        """
        run, by, content = self.run, self.by, self._content()
        if self.kind in SERIES_FORMATS:
            height_for(SERIES_FORMATS[self.kind], run.trial_settings, self.height_m)
        made = Export.objects.filter(key=_key(content)).first()
        if made and made.stored and not blobs.is_intact(made.stored):
            Export.objects.filter(pk=made.pk, job=made.job_id).update(file="", packed="", job=None)
        with transaction.atomic():
            export, _ = Export.objects.get_or_create(key=_key(content), defaults=content)
            if export.stored or (export.job and export.job.state != Job.State.FAILED):
                return export
            export.job = enqueue(EXPORT, lane=str(run.campaign_id), subject=str(export.pk))
            export.ordered_by, export.ordered_for = by, sorted(by.organisation_ids)
            export.save(update_fields=["job", "ordered_by", "ordered_for"])
            audit.record("ordered", export, by=by, campaign_id=run.campaign_id)
        return export

    def _check(self) -> None:
        run, kind, kinds = self.run, self.kind, Export.Kind.values
        visible = runs.runs_for(self.by, run.campaign).filter(pk=run.pk).exists()
        audit.require(visible, "You may not see this run.")
        if kind not in kinds:
            raise InputError(f"there is no such export; choose from {', '.join(kinds)}")
        refusal = "A bundle holds the reference's files, which a blind trial's OEM may not see."
        audit.require(kind in kinds_for(run), refusal)
        if self.height_m is not None and kind not in SERIES_FORMATS:
            raise InputError("only the cleaned series can be limited to a height")
        if self.month and kind != Export.Kind.REPORT:
            raise InputError("only the report's PDF can be limited to a month")
        if self.month:
            month_starting(run.result, self.month)

    def _content(self) -> dict[str, Any]:
        """All that the file depends on, as the fields of its `Export`."""
        self._check()
        run, kind, by, month = self.run, self.kind, self.by, self.month
        if kind in PACKED_KINDS:
            return _series_content(run, kind, self.height_m)
        cover = shown_cover(run.campaign, blinded=run.cut_at is not None)
        documents = self.documents_of(run) if self.documents_of and run.cut_at is None else ()
        signed, deployed = self.signature_of(run), run.result.kind == "deployment"
        details = details_of(run, cover, signed, by, documents)
        if self.checks_of and not month and deployed and run.campaign.is_deployment:
            details = details.model_copy(update={"checks": self.checks_of(run, by)})
        is_whole_pdf = kind == Export.Kind.REPORT and not month
        may_seal = is_whole_pdf and is_as_signed(details, signed, deployed=deployed)
        seal = seal_for(details) if may_seal else ""
        return {
            "run_id": run.pk,
            "kind": kind,
            "month": month,
            "earlier_runs": lineage(by, run, with_files=kind == Export.Kind.BUNDLE).earlier_ids,
            "details": (without_later_words(details) if seal else details).model_dump(mode="json"),
            "logo": signed.text.logo if signed and signed.text else cover.logo,
            "seal": seal,
        }


def kinds_for(run: Run) -> list[Export.Kind]:
    """A bundle holds the reference's whole files, so a blind trial's cut run has none."""
    return [kind for kind in Export.Kind if run.cut_at is None or kind != Export.Kind.BUNDLE]


def _series_content(run: Run, kind: str, height_m: float | None) -> dict[str, Any]:
    """It holds only the run's own records, and so is the same for all who may see the run."""
    settings, site = run.trial_settings, run.campaign.site
    if settings.bins:
        raise InputError("a bin table has no records to export")
    if kind == Export.Kind.TAB and height_m is None:
        height_m = settings.hub_height_m
    position = None if None in (site.latitude, site.longitude) else [site.latitude, site.longitude]
    return {
        "run_id": run.pk,
        "kind": kind,
        "height_m": None if height_m is None else round(float(height_m), 3),
        "details": {"site_position": position},
    }


def _key(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps([VERSION, content], default=str).encode()).hexdigest()


def file_name(export: Export) -> str:
    campaign = export.run.campaign
    parts = (slugify(campaign.name, allow_unicode=True)[:80], f"run-{export.run_id}", export.month)
    height = f"{export.height_m:g}m" if export.height_m else ""
    # Moorline's CSV has no other place to say so.
    label = "simulated" if export.packed and export.run.trial_settings.simulated else ""
    return "-".join(str(part) for part in (*parts, label, height, export.kind) if part)


def as_download(export: Export) -> StreamingHttpResponse:
    """Raises BlobLost if the file is missing or damaged. A new order then makes it again."""
    if export.packed:
        disposition = content_disposition_header(as_attachment=True, filename=file_name(export))
        return StreamingHttpResponse(
            unpacked(blobs.open_blob(export.packed)),
            MEDIA_TYPES[export.kind],
            headers={"Content-Disposition": disposition},
        )
    return FileResponse(
        blobs.open_blob(export.file),
        as_attachment=True,
        filename=file_name(export),
        content_type=MEDIA_TYPES[export.kind],
    )
