"""The operator's pruning takes only what nobody can miss."""

from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from campaigns.accounts.models import AuditEntry
from campaigns.maturity.models import ReviewStep
from campaigns.maturity.services.review import take_step
from campaigns.trials import packing
from campaigns.trials.classification.models import Classification
from campaigns.trials.exports.models import Export
from campaigns.trials.models import Run
from campaigns.trials.models.run_content import RunBase
from campaigns.trials.services import campaigns
from tests.frontend.reader import Reader
from tests.maturity import build


def prune(*options):
    call_command("prune", *options, stdout=(out := StringIO()))
    return out.getvalue().splitlines()


def test_only_superseded_runs_that_nothing_cites_are_deleted(cast, monkeypatch):
    monkeypatch.setattr(packing, "RUNS_ON_A_BASE", 2)
    trial = build.type_trial(cast)

    def another():
        campaigns.reanalyse(trial, by=cast.owner)
        return build.settled(trial).latest_run

    signed = build.sign(cast, trial).run
    in_dossier = another()
    take_step(cast.device_type, "submit", by=cast.owner)
    assert not ReviewStep.objects.filter(run=in_dossier).exists()
    loose, upstream_of_loose = another(), another()
    exported, classed, upstream, newest = (another() for _ in range(4))
    Export.objects.create(run=exported, details={})
    Classification.objects.create(
        device_type=cast.device_type, organisation=cast.verifier_org, issued_by=cast.verifier
    ).runs.add(classed)
    for run, earlier in ((loose, upstream_of_loose), (exported, upstream)):
        Run._base_manager.filter(pk=run.pk).update(upstream=earlier)
    documents = {run.pk: run.document for run in trial.runs.all()}
    bases = RunBase.objects.count()

    assert prune()[-1].startswith("Deleted 0 runs")
    assert prune("--days=0", f"--campaign={cast.trial.pk}")[-1].startswith("Deleted 0 runs")
    told = prune("--days=0", "--dry-run")
    assert told[0] == f"Type trial (campaign {trial.pk}): 2 runs" and told[1].startswith(
        "Would delete 2"
    )
    assert trial.runs.count() == 8 and not AuditEntry.objects.filter(action="pruned").exists()

    assert prune("--days=0")[-1].startswith("Deleted 2 runs")
    kept = signed, in_dossier, exported, classed, upstream, newest
    assert {r.pk: r.document for r in trial.runs.all()} == {r.pk: documents[r.pk] for r in kept}
    assert RunBase.objects.count() == bases - 1
    trail = AuditEntry.objects.filter(action="pruned", campaign_id=trial.pk).order_by("pk")
    assert [row.before["runs"] for row in trail] == [str(loose.pk), str(upstream_of_loose.pk)]
    assert "superseded" in Reader(cast.owner, trial).open("history/").text


@pytest.mark.parametrize("option", ["--days=-1", "--campaign=999"])
def test_a_mistyped_option_is_refused(db, option):
    with pytest.raises(CommandError):
        prune(option)
