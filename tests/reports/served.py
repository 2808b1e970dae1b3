"""Steps that the tests of exports on a server share."""

from campaigns.jobs.worker import run_pending
from campaigns.maturity.plain_data import attached_documents, deployment_checks, run_signature
from campaigns.maturity.reviews import CampaignReview
from campaigns.maturity.services.review import take_step
from campaigns.storage import blobs
from campaigns.trials import runs
from campaigns.trials.exports import orders
from campaigns.trials.models import Campaign


def fresh(campaign):
    return Campaign.objects.with_related().get(pk=campaign.pk)


def newest(user, campaign):
    return runs.run_for(user, fresh(campaign))


def order(user, campaign, kind, run=None, **options):
    run = runs.run_for(user, fresh(campaign), run and run.pk)
    return orders.Order(
        run,
        kind,
        by=user,
        signature_of=run_signature,
        checks_of=deployment_checks,
        documents_of=attached_documents,
        **options,
    ).place()


def made(user, campaign, kind, run=None, **options):
    """The bytes of an export."""
    export = order(user, campaign, kind, run, **options)
    run_pending()
    export.refresh_from_db()
    assert export.file, export.job.error
    return blobs.read_blob(export.file)


def sign(cast, campaign, statement="The figures follow from the files."):
    take_step(campaign, "submit", by=cast.owner)
    seen = CampaignReview(fresh(campaign)).snapshot.sha256
    return take_step(campaign, "sign", by=cast.verifier, text=statement, seen=seen)
