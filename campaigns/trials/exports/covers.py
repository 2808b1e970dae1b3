"""The details that a report is printed with, and the verifier's changes to them."""

from collections import Counter
from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.analysis.wording import count_text
from campaigns.fleet.services import INDEPENDENCE_UNKNOWN, is_unnamed
from campaigns.presentation.blocks import moment
from campaigns.reports.authored import COMMENTARY_CHARACTERS
from campaigns.reports.details import (
    ReportDetails,
    Signature,
    SourceFile,
    device_fact,
)
from campaigns.reports.images import clean_logo
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.classification.queries import classification_cautions
from campaigns.trials.exports.models import Cover
from campaigns.trials.exports.origins import declared_signatures
from campaigns.trials.models import Campaign, Purpose, Run, Side, Upload
from campaigns.trials.motion.services import compensation_cautions
from campaigns.trials.pipeline.findings import Inputs
from campaigns.trials.run_names import RunNames
from campaigns.trials.services.access import changing, require
from campaigns.trials.sources import sources_for
from kpis.maturity.dossier import Signed

TEXTS = ("number", "client", "commentary")


def cover_of(campaign: Campaign) -> Cover:
    return Cover.objects.filter(campaign=campaign).first() or Cover(campaign=campaign)


def shown_cover(campaign: Campaign, *, blinded: bool) -> Cover:
    """For reading only. A commentary may speak of reference data that a blind trial holds back."""
    cover = cover_of(campaign)
    if blinded:
        cover.commentary = ""
    return cover


def save_texts(campaign: Campaign, *, by: User, **texts: str) -> None:
    """Change any of `TEXTS`. They go out under a verifier's name, so only a verifier may."""
    given = {name: texts[name].replace("\r\n", "\n") for name in TEXTS if name in texts}
    if any("\0" in text for text in given.values()):
        raise ValidationError("A text may not hold a null character.")
    if len(given.get("commentary", "")) > COMMENTARY_CHARACTERS:
        limit = f"A commentary may have at most {COMMENTARY_CHARACTERS:,} characters."
        raise ValidationError({"commentary": limit})
    _save(campaign, by, given)


def store_logo(campaign: Campaign, name: str, content: bytes, *, by: User) -> str:
    """Keep a picture, and return its hash for `use_logo`. Call it outside any transaction."""
    require(permissions.may_verify, by, campaign)
    return blobs.store(clean_logo(content, name)).sha256


def use_logo(campaign: Campaign, sha256: str, *, by: User) -> None:
    """An empty hash removes the logo."""
    _save(campaign, by, {"logo": sha256})


def _save(campaign: Campaign, by: User, values: dict[str, str]) -> None:
    with changing(campaign, permissions.may_verify, by) as locked:
        cover = cover_of(locked)
        if values.get("commentary", cover.commentary) != cover.commentary:
            cover.commented_at = timezone.now()
        for name, value in values.items():
            setattr(cover, name, value)
        cover.issuer = permissions.verifying_organisation(by, locked).name
        audit.save(cover, by=by, campaign_id=locked.pk)


def details_of(run: Run, cover: Cover, signed: Signed | None, by: User | None) -> ReportDetails:
    """Without the logo. `signed` is the signature on this very run, if there is one.

    With no user it is for all who take part, and lists no uploaded tables.
    """
    kept = sources_for(by, run.campaign).filter(added_at__lte=run.created_at) if by else None
    sources = kept.values("name", "sha256", "added_at") if kept is not None else ()
    return ReportDetails(
        number=cover.number,
        issuer=cover.issuer,
        client=cover.client,
        commentary=cover.commentary,
        facts=tuple(_facts(run, cover, signed)),
        signatures=signatures_of(run, signed),
        sources=tuple(SourceFile(**row) for row in sources),
        classification_cautions=tuple(classification_cautions(run)),
        compensation_cautions=tuple(compensation_cautions(run)),
    )


def signatures_of(run: Run, signed: Signed | None) -> tuple[Signature, ...]:
    return (Signature.of(signed),) if signed else declared_signatures(run)


def _facts(run: Run, cover: Cover, signed: Signed | None) -> Iterator[tuple[str, str]]:
    campaign, names = run.campaign, RunNames.of(run)
    yield device_fact(names.device_type, names.maker, names.unit)
    if names.reference:
        yield "Reference", names.reference
    yield "Site", names.site
    if names.purposes:
        yield "Purpose", ", ".join(Purpose(purpose).label for purpose in names.purposes)
    yield "Run", f"{run.pk}, made on {moment(run.created_at)} UTC"
    if not signed and (campaign.ingesting or run.revision < campaign.revision):
        yield "Out of date", "Newer input or a newer run has followed this run"
    if (signed or run.trial_settings.waivers) and is_unnamed(names.maker):
        yield "Independence", INDEPENDENCE_UNKNOWN
    if left_out := _left_out(run):
        yield "Files left out", left_out
    if run.cut_at:
        yield "Blind trial", f"The reference's records are held back from {moment(run.cut_at)} UTC"
    if signed and cover.commented_at and cover.commented_at > signed.signed_at:
        done = "Changed" if cover.commentary else "Removed"
        yield "Commentary", f"{done} on {moment(cover.commented_at)} UTC, after the signature"


def _left_out(run: Run) -> str:
    """What was delivered before the run and is not in it. A cut run tells of the device alone."""
    inputs = Inputs.model_validate(run.inputs)
    cited = {each.upload for each in (*inputs.device, *inputs.reference)}
    unused = run.campaign.uploads.filter(
        Q(state=Upload.State.FAILED) | Q(withdrawn_at__isnull=False),
        accepted_at__lte=run.created_at,
        side__in=[Side.DEVICE] if run.cut_at else Side.values,
    )
    counts = Counter(
        (side, "withdrawn" if withdrawn_at else "that could not be read")
        for pk, side, withdrawn_at in unused.values_list("pk", "side", "withdrawn_at")
        if pk not in cited
    )
    return "; ".join(f"{count_text(n, f'{side} file')} {why}" for (side, why), n in counts.items())
