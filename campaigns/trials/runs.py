"""The run that a user may see. Pages, API, notices and exports all come through here.

The OEM of a blind trial gets a separate run, made without the reference's records past its cut.
"""

from datetime import UTC, datetime
from functools import lru_cache

from django import conf

from campaigns.accounts import audit
from campaigns.accounts.models import Visitor
from campaigns.analysis.case import Case
from campaigns.analysis.comparison import Comparison, compare
from campaigns.analysis.links import SISTER
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.sister import with_sister
from campaigns.errors import Caveat
from campaigns.readers.series import Series
from campaigns.readers.windows import Windows, merge_in_windows
from campaigns.storage.errors import BlobLost
from campaigns.trials import blind, first_release, permissions
from campaigns.trials.models import Campaign, Run, Side, Upload
from campaigns.trials.models.outputs import RunQuerySet
from campaigns.trials.series import merged_as_read, original, reading_key, stored_deliveries
from campaigns.trials.settings import side_of
from campaigns.trials.summary import Summary


def runs_for(user: Visitor, campaign: Campaign) -> RunQuerySet:
    """Newest first."""
    return Run.objects.visible_to(user).filter(campaign=campaign)


def run_for(user: Visitor, campaign: Campaign, pk: int | None = None) -> Run | None:
    """The newest run, or the one with this id. None before the first."""
    if pk is not None:
        run = runs_for(user, campaign).whole().filter(pk=pk).first() if pk else None
    elif permissions.is_blinded(user, campaign):
        return run_for(user, campaign, campaign.cut_run_id or 0)
    elif campaign.latest_run_id and permissions.may_view(user, campaign):
        # Every page asks. The campaign has settled the access, which is slow to put into a query.
        run = Run.objects.whole().filter(pk=campaign.latest_run_id).first()
    else:
        return None
    if run:
        run.campaign = campaign
    return run


def summary_for(user: Visitor, campaign: Campaign) -> Summary | None:
    """The newest run in brief. It makes no query for a campaign loaded `with_related()`."""
    stored = campaign.summaries.get("cut" if permissions.is_blinded(user, campaign) else "full")
    if not stored or not permissions.may_view(user, campaign):
        return None
    return Summary.model_validate(stored).at_present()


def settings_for(user: Visitor, campaign: Campaign, settings: TrialSettings) -> TrialSettings:
    """A campaign's present settings, cut as its run is for the OEM of a blind trial."""
    if not permissions.is_blinded(user, campaign):
        return settings
    cut_at = (
        Run.objects.filter(pk=campaign.cut_run_id or 0).values_list("cut_at", flat=True).first()
    )
    return blind.cut_settings(settings, cut_at or datetime.min.replace(tzinfo=UTC))


def may_trace(user: Visitor, cited: Run) -> bool:
    """Whether the user may see a run that one of theirs rests on."""
    campaign = Campaign.objects.with_related().get(pk=cited.campaign_id)
    allowed = cited.cut_at is not None or not permissions.is_blinded(user, campaign)
    return allowed and permissions.may_view(user, campaign)


def series(run: Run) -> tuple[Series | None, Series | None]:
    """The device's and the reference's records as the run saw them, cut if it was."""
    settings = run.trial_settings
    device, reference = (
        merged_as_read(_uploads(run, side), side_of(settings, side), _reading_key(run, side))
        for side in Side.values
    )
    if run.cut_at:
        reference = blind.cut_reference(reference, settings.reference, run.cut_at)
    return device, reference


def raw_records(run: Run, side: str) -> Windows | None:
    """One side of `series`, in parts that take little memory however long it is."""
    if not _has_todays_readers(run, side):
        whole = series(run)[Side.values.index(side)]
        return Windows.of(whole.frame) if whole else None
    options = side_of(run.trial_settings, side)

    def shown(part: Series) -> Series | None:
        if run.cut_at and side == Side.REFERENCE:
            return blind.cut_reference(part, run.trial_settings.reference, run.cut_at)
        return part

    stored = stored_deliveries(_uploads(run, side), options)
    return merge_in_windows(stored, options.serials, conf.settings.DATA_DIR, shown)


def records_warning(run: Run) -> Caveat | None:
    """A warning if `series` cannot be sure to give the very records that the run used."""
    if all(_keeps_its_records(run, side) for side in Side.values):
        return None
    return Caveat(
        "records_read_again",
        f"The figures are those of Moorline {run.software}, but some of the records that it "
        "parsed are no longer kept. Plots and single records come from reading the files again, "
        "and may differ from those that the figures rest on.",
    )


def comparison(run: Run) -> Comparison:
    """The paired records behind a run, for plots and exports. A bin table has none."""
    return _comparison(run, run.created_at)


@lru_cache(maxsize=2)
def _comparison(run: Run, created_at: datetime) -> Comparison:
    """The time is in the key because a restored database gives out old ids again."""
    own = compare(run.trial_settings, *series(run))
    if sister := run.cited.get(SISTER):
        return with_sister(own, lent_comparison(sister), sister.result)
    return own


def lent_comparison(sister: Run) -> Comparison:
    """What a sister measured itself. An error names none of its files, which may be private."""
    try:
        return compare(sister.trial_settings, *series(sister))
    except BlobLost as error:
        raise type(error)(error.sha256, "a file of the sister buoy") from None


def case(run: Run) -> Case:
    """All that repeats the run with no server. Of its calibrations it has only the figures."""
    audit.require(
        run.cut_at is None,
        "A bundle holds the reference's files, which the OEM of a blind trial may not see.",
    )
    device, reference = (tuple(map(original, _uploads(run, side))) for side in Side.values)
    return Case(run.trial_settings, device, reference, run.result.handed_down)


def _reading_key(run: Run, side: str) -> str:
    """The readers' version and options with which the run's files were parsed."""
    noted: str | None = run.reading_keys.get(side)
    return noted or first_release.reading_key(side_of(run.trial_settings, side))


def _has_todays_readers(run: Run, side: str) -> bool:
    return _reading_key(run, side) == reading_key(side_of(run.trial_settings, side))


def _keeps_its_records(run: Run, side: str) -> bool:
    """Today's readers can make their records again. Those of earlier ones must still be stored."""
    if _has_todays_readers(run, side):
        return True
    key = _reading_key(run, side)
    others = Upload.objects.filter(campaign=run.campaign_id, side=side).exclude(parsed_with=key)
    ids = set(others.values_list("pk", flat=True))
    return not ids or ids.isdisjoint(entry["upload"] for entry in run.inputs[side])


def _uploads(run: Run, side: str) -> list[Upload]:
    cited = {entry["upload"] for entry in run.inputs[side]}
    return [u for u in Upload.objects.filter(campaign=run.campaign_id, side=side) if u.pk in cited]
