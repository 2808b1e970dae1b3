"""The details that a report is printed with, and the verifier's changes to them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from pydantic import ValidationError as SchemaError

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.analysis.settings.faults import cause_of
from campaigns.analysis.wording import count_text
from campaigns.fleet.models import DeviceType
from campaigns.fleet.services import INDEPENDENCE_UNKNOWN, is_unnamed
from campaigns.presentation.blocks import moment
from campaigns.reports.authored import (
    APPENDICES,
    USUAL_APPENDICES,
    Authored,
    SignedText,
    Site,
    SourceFile,
)
from campaigns.reports.conclusion import proposed_conclusion
from campaigns.reports.details import (
    ReportDetails,
    Signature,
    SignedRun,
    device_fact,
)
from campaigns.reports.images import clean_logo
from campaigns.reports.labels import fault_sentence
from campaigns.storage import blobs
from campaigns.trials import permissions
from campaigns.trials.classification.queries import classification_cautions
from campaigns.trials.exports.additions import additions_of
from campaigns.trials.exports.models import Addition, Cover
from campaigns.trials.exports.origins import declared_signatures
from campaigns.trials.models import Campaign, Purpose, Run, Side, Upload
from campaigns.trials.motion.services import compensation_cautions
from campaigns.trials.pipeline.findings import Inputs
from campaigns.trials.run_names import RunNames
from campaigns.trials.services.access import changing, require
from campaigns.trials.sources import sources_of
from kpis.maturity.dossier import Paper, Signed

TEXTS = (
    *("number", "issue", "changes", "client", "author", "checker", "approver"),
    *("device_firmware", "reference_firmware", "conclusion", "commentary"),
)
_HELD_BACK = ("changes", "conclusion", "commentary")
_UNBOUND_IN_0_1_0 = ("number", "issuer", "client", "commentary")


def cover_of(campaign: Campaign) -> Cover:
    return Cover.objects.filter(campaign=campaign).first() or Cover(campaign=campaign)


def shown_cover(campaign: Campaign, *, blinded: bool) -> Cover:
    """For reading only. Free text may speak of reference data that a blind trial holds back."""
    cover = cover_of(campaign)
    for name in _HELD_BACK if blinded else ():
        setattr(cover, name, "")
    return cover


def authored_in(cover: Cover, *, blinded: bool = False) -> Authored:
    """The cover and the campaign's additions, as a signature binds them."""
    return _authored(cover, additions_of(cover.campaign, blinded=blinded))


def authored_by_campaign(ids: Collection[int]) -> dict[int, Authored]:
    """The same for many campaigns, in two queries."""
    covers = {cover.campaign_id: cover for cover in Cover.objects.filter(campaign__in=ids)}
    added = defaultdict(list)
    for row in Addition.objects.filter(campaign__in=ids, removed=False):
        added[row.campaign_id].append(row)
    return {pk: _authored(covers.get(pk) or Cover(), added[pk]) for pk in ids}


def _authored(cover: Cover, added: Iterable[Addition]) -> Authored:
    texts = {name: getattr(cover, name) for name in (*TEXTS, "issuer", "appendices")}
    return Authored.model_validate(texts | {"additions": tuple(added)}, from_attributes=True)


def unbound_part(authored: Authored) -> Authored:
    """What a report prints under a signature of release 0.1.0, which bound none of its text."""
    return Authored.model_validate(authored.model_dump(include=set(_UNBOUND_IN_0_1_0)))


def site_of(run: Run) -> Site:
    site, kind = run.campaign.site, run.campaign.unit.device_type.kind
    return Site(
        latitude_deg=site.latitude,
        longitude_deg=site.longitude,
        water_depth_m=site.water_depth_m,
        floating=kind == DeviceType.Kind.FLS and Purpose.ONSHORE not in RunNames.of(run).purposes,
    )


def proposal_for(run: Run) -> str:
    return proposed_conclusion(run.trial_settings, run.result, site_of(run))


def text_to_sign(run: Run, authored: Authored, logo: str, proposal: str = "") -> SignedText:
    """All in a report that does not come from the run itself, as it stands today."""
    sources = sources_of(run.campaign).filter(added_at__lte=run.created_at)
    return SignedText(
        authored=authored,
        site=site_of(run),
        proposal=proposal,
        logo=logo,
        files_left_out=_left_out(run),
        sources=tuple(SourceFile(**row) for row in sources.values("name", "sha256", "added_at")),
        compensation_cautions=tuple(compensation_cautions(run)),
    )


def logos_by_campaign(ids: Collection[int]) -> dict[int, str]:
    return dict(Cover.objects.filter(campaign__in=ids).values_list("campaign", "logo"))


def conclusion_caution(cover: Cover, run: Run) -> str:
    """Empty unless the verifier wrote their conclusion with another run before them."""
    if not cover.conclusion or cover.conclusion_run == run.pk:
        return ""
    written = f"for run {cover.conclusion_run}" if cover.conclusion_run else "before any run"
    return f"The conclusion was written {written}, and may not fit these figures."


def save_texts(campaign: Campaign, *, by: User, **values: Any) -> None:
    """Change any of `TEXTS`, or the `appendices`.

    They go out under a verifier's name, so only a verifier may.
    """
    given = {name: values[name].replace("\r\n", "\n") for name in TEXTS if name in values}
    if any("\0" in text for text in given.values()):
        raise ValidationError("A text may not hold a null character.")
    if "appendices" in values:
        given["appendices"] = values["appendices"]
    try:
        chosen = Authored(**given).appendices
    except SchemaError as error:
        first = error.errors()[0]
        raise ValidationError({str(first["loc"][0]): fault_sentence(cause_of(first))}) from None
    if chosen is not None:
        ordered = tuple(key for key in APPENDICES if key in chosen)
        given["appendices"] = None if ordered == USUAL_APPENDICES else list(ordered)
    _save(campaign, by, given)


def store_logo(campaign: Campaign, name: str, content: bytes, *, by: User) -> str:
    """Keep a picture, and return its hash for `use_logo`. Call it outside any transaction."""
    require(permissions.may_verify, by, campaign)
    return blobs.store(clean_logo(content, name)).sha256


def use_logo(campaign: Campaign, sha256: str, *, by: User) -> None:
    """An empty hash removes the logo."""
    _save(campaign, by, {"logo": sha256})


def _save(campaign: Campaign, by: User, values: dict[str, Any]) -> None:
    with changing(campaign, permissions.may_verify, by) as locked:
        cover = cover_of(locked)
        if values.get("commentary", cover.commentary) != cover.commentary:
            cover.commented_at = timezone.now()
        if values.get("conclusion", cover.conclusion) != cover.conclusion:
            cover.conclusion_run = locked.latest_run_id
        for name, value in values.items():
            setattr(cover, name, value)
        cover.issuer = permissions.verifying_organisation(by, locked).name
        audit.save(cover, by=by, campaign_id=locked.pk)


def details_of(
    run: Run,
    cover: Cover,
    signed: SignedRun | None,
    by: User | None,
    documents: tuple[Paper, ...] = (),
) -> ReportDetails:
    """Without logo and images.

    `signed` is the signature on this very run, if there is one. The text and the documents are
    then those that were signed. With no user it is for all who take part, and lists no uploaded
    tables.
    """
    if signed and signed.text:
        text = signed.text
    else:
        authored = authored_in(cover, blinded=run.cut_at is not None)
        text = text_to_sign(run, unbound_part(authored) if signed else authored, cover.logo)
    sees_sources = by is not None and permissions.may_see_files(by, run.campaign, Side.REFERENCE)
    return ReportDetails(
        **dict(text.authored),
        proposal=text.proposal,
        conclusion_caution="" if signed else conclusion_caution(cover, run),
        site=text.site,
        documents=signed.documents if signed else documents,
        facts=tuple(_facts(run, cover, signed, text.files_left_out)),
        signatures=signatures_of(run, signed),
        sources=text.sources if sees_sources else (),
        classification_cautions=tuple(classification_cautions(run)),
        compensation_cautions=text.compensation_cautions,
    )


def signatures_of(run: Run, signed: Signed | None) -> tuple[Signature, ...]:
    return (Signature.of(signed),) if signed else declared_signatures(run)


def _facts(
    run: Run, cover: Cover, signed: SignedRun | None, left_out: str
) -> Iterator[tuple[str, str]]:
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
    if left_out:
        yield "Files left out", left_out
    if run.cut_at:
        yield "Blind trial", f"The reference's records are held back from {moment(run.cut_at)} UTC"
    if signed and not signed.text and cover.commented_at and cover.commented_at > signed.signed_at:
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
