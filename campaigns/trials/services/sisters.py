"""The sister: a second buoy's deployment, to compare with and to fill gaps from."""

from django.core.exceptions import ValidationError

from campaigns.accounts import audit
from campaigns.accounts.models import User
from campaigns.analysis.wording import time_text
from campaigns.trials import permissions, revisions, settings
from campaigns.trials.models import Campaign
from campaigns.trials.services import chain
from campaigns.trials.services.access import changing


def link_sister(
    campaign: Campaign,
    sister: Campaign | None,
    *,
    fill: bool = False,
    mutual: bool = False,
    by: User | None,
    reason: str = "",
) -> None:
    """Link a deployment, or unlink with None. Gaps are filled from it only with `fill`.

    `mutual` confirms that two deployments are to fill each other's gaps.
    """
    with changing(campaign, permissions.may_edit, by) as locked:
        if not locked.is_deployment:
            raise ValidationError("Only a deployment has a sister. A trial has its reference.")
        own = settings.own_settings(locked)
        if sister is not None and sister.pk != locked.sister_id:
            chain.check_link(locked, sister, by, field="sister")
            _check_pair(locked, sister)
        newly_filled = sister and fill and not (own.fill and sister.pk == locked.sister_id)
        if sister and newly_filled and not mutual:
            _refuse_mutual_filling(locked, revisions.lock(sister.pk))
        locked.sister = sister
        filled = own.model_copy(update={"fill": fill and sister is not None})
        locked.settings = settings.stored_form(filled)
        if audit.save(locked, by=by, reason=reason, campaign_id=locked.pk):
            revisions.raise_revision(locked)


def _check_pair(locked: Campaign, sister: Campaign) -> None:
    if sister.simulated and not locked.simulated:
        raise ValidationError({"sister": "Its data are simulated, and this deployment's are not."})
    refusal = "The two have no period in common: this deployment"
    if locked.start and sister.end and sister.end <= locked.start:
        when = f"starts on {time_text(locked.start)}, after that one ends"
        raise ValidationError({"sister": f"{refusal} {when}."})
    if locked.end and sister.start and locked.end <= sister.start:
        when = f"ends on {time_text(locked.end)}, before that one starts"
        raise ValidationError({"sister": f"{refusal} {when}."})


def _refuse_mutual_filling(locked: Campaign, sister: Campaign) -> None:
    if sister.fills_from(locked):
        raise ValidationError(
            {
                "mutual": "That deployment fills its gaps from this one, so the sisters would "
                "form a loop. Confirm this if each is to fill the other. Only measured records "
                "are lent, but the two filled series are then not independent."
            }
        )
