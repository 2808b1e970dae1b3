"""A deployment's checks as a report prints them and a signature binds them.

Three checks read the records, which a web request must not. A `Basis` is quick to make and fixes
what they will find, so it is what an export's key and a signature's snapshot hold.
"""

import hashlib
from collections.abc import Iterator
from typing import Any, Literal

from pydantic_core import to_json

from campaigns.accounts.models import User, Visitor, organisation_ids
from campaigns.analysis.result.base import Frozen
from campaigns.errors import InputError
from campaigns.maturity import visibility
from campaigns.maturity.checks import Checks
from campaigns.maturity.models import Plan, ReviewStep
from campaigns.maturity.stage_status import StageStatus
from campaigns.reports.details import DeploymentCheck, DeploymentChecks
from campaigns.trials import runs
from campaigns.trials.lineage import compared_around
from campaigns.trials.models import Campaign, Run
from kpis.maturity.scenarios import EXPOSURES


class Basis(Frozen):
    """All that the checks follow from.

    `outline` was made without the records. `inputs` has, for each check that reads them, a digest
    of what it holds them against. `setting` is one of what decides the scenario and the risk case.
    `records` has one for each kind that is entered on the deployment itself.
    """

    run: int | None
    outline: DeploymentChecks
    inputs: dict[str, str]
    setting: str
    records: dict[str, str]

    @property
    def sha256(self) -> str:
        return _digest(self)

    def changes_from(self, signed: "Basis") -> Iterator[str]:
        """All who take part read these, so none says what another campaign or the dossier shows."""
        if self.setting != signed.setting:
            yield "The type's stage, the scenario or the risk case has changed."
        then, now = ({c.name: c for c in each.outline.findings} for each in (signed, self))
        for name, check in (then | now).items():
            if name not in then or name not in now or then[name].state != now[name].state:
                yield f"The check “{check.title}” has another outcome now."
            elif signed.inputs.get(name) != self.inputs.get(name):
                yield f"The check “{check.title}” compares with other evidence now."


class SignedChecks(Frozen):
    """The checks as the signing organisation saw them, and what it could see for them."""

    format: Literal[1] = 1
    basis: Basis
    checks: DeploymentChecks
    sees_dossier: bool
    sees_envelope: bool
    trials: frozenset[int]
    drift_trials: frozenset[int]

    def is_open_to(self, user: Visitor, own: Checks) -> bool:
        """Whether the user may see all that these checks drew on."""
        followed = visibility.followed(user).filter(pk__in=self.drift_trials)
        return (
            own.sees_dossier >= self.sees_dossier
            and own.sees_envelope >= self.sees_envelope
            and own.trials_seen >= self.trials
            and followed.count() == len(self.drift_trials)
        )


def basis_of(checks: Checks) -> Basis:
    """`checks` has no comparison."""
    scenario, ruling = checks.scenario, checks.exposure_ruling
    return Basis(
        run=checks.campaign.latest_run_id,
        outline=_printed(checks),
        inputs={name: _digest(each) for name, each in checks.held_against.items()},
        setting=_digest(
            [checks.stage, scenario and scenario.letter, checks.fixed, ruling and ruling.kind]
        ),
        records=_own_records(checks.campaign),
    )


def _own_records(campaign: Campaign) -> dict[str, str]:
    plan = Plan.of(campaign)
    rulings = campaign.rulings.standing().filter(kind__in=EXPOSURES)
    facts = {
        "plan": [plan.with_mast, plan.units, plan.source],
        "list of incidents": [row.pk for row in campaign.incidents.standing()],
        "list of acceptance tests": [row.pk for row in campaign.acceptance_tests.standing()],
        "ruling on the envelope": [row.pk for row in rulings],
    }
    return {label: _digest(each) for label, each in facts.items()}


def checks_to_sign(campaign: Campaign, organisation_id: int, status: StageStatus) -> SignedChecks:
    """It reads the records."""
    member = User.any_member_of(organisation_id)
    checks = _with_records(member, campaign, status)
    pairs = (compared_around(member, campaign, p) for p in (None, *campaign.unit_periods.all()))
    return SignedChecks(
        basis=basis_of(Checks(member, campaign, None, status)),
        checks=_printed(checks).model_copy(update={"standing": "signed"}),
        sees_dossier=checks.sees_dossier,
        sees_envelope=checks.sees_envelope,
        trials=checks.trials_seen,
        drift_trials=frozenset(c.pk for pair in pairs if pair for c in (pair.before, pair.after)),
    )


def changed_records(step: ReviewStep, campaign: Campaign) -> Iterator[str]:
    """What those who take part have entered or withdrawn for the checks since the signature."""
    if step.checks:
        then = SignedChecks.model_validate_json(step.checks).basis.records
        for label, digest in _own_records(campaign).items():
            if digest != then.get(label, digest):
                yield f"The deployment's {label} has changed."


def news_of_checks(step: ReviewStep, campaign: Campaign, status: StageStatus) -> tuple[str, ...]:
    """How today's checks differ from the signed ones.

    Another company's records can cause that, so it is no change to the signature. Sharing the
    dossier with the signer later, or ending that, is not even news.
    """
    if not (step.checks and step.organisation_id):
        return ()
    then = SignedChecks.model_validate_json(step.checks)
    member = User.any_member_of(step.organisation_id)
    today = Checks(member, campaign, None, status, (then.sees_dossier, then.sees_envelope))
    return tuple(basis_of(today).changes_from(then.basis))


def checks_for_report(
    campaign: Campaign, user: Visitor, step: ReviewStep | None
) -> DeploymentChecks:
    """Those that `step` signed, if the user may see them; else today's, for a job to complete."""
    own = Checks(user, campaign, None)
    basis, standing = basis_of(own), "current"
    if step and step.checks:
        then, standing = SignedChecks.model_validate_json(step.checks), "withheld"
        is_signer = step.organisation_id in organisation_ids(user)
        if is_signer or basis == then.basis or then.is_open_to(user, own):
            news = news_of_checks(step, campaign, own.status)
            return then.checks.model_copy(update={"news": news})
    return basis.outline.model_copy(update={"standing": standing, "pending": basis.sha256})


def complete_checks(
    *, run: Run, user: User, outline: DeploymentChecks, **_: Any
) -> DeploymentChecks:
    """All who have this outline share the file, so it must hold no more than follows from it."""
    without = Checks(user, run.campaign, None)
    whole = _with_records(user, run.campaign, without.status)
    if basis_of(without).sha256 != outline.pending:
        raise InputError("the deployment's checks have changed meanwhile; ask for the file again")
    return _printed(whole).model_copy(update={"standing": outline.standing})


def _with_records(user: Visitor, campaign: Campaign, status: StageStatus) -> Checks:
    newest = campaign.latest_run
    return Checks(user, campaign, runs.comparison(newest) if newest else None, status)


def _digest(facts: object) -> str:
    return hashlib.sha256(to_json(facts)).hexdigest()


def _printed(checks: Checks) -> DeploymentChecks:
    return DeploymentChecks(
        setting=tuple(_setting(checks)),
        findings=tuple(DeploymentCheck(**vars(each)) for each in checks.findings),
        drift=checks.drift.text if checks.drift.state == "fail" else "",
    )


def _setting(checks: Checks) -> Iterator[tuple[str, str]]:
    if checks.stage is None:
        yield "The type's stage", "Not known here: its dossier is not shared"
        return
    stage = f"Stage {checks.stage}, {checks.stage_basis}"
    yield "The type's stage", stage if checks.stage else "None yet"
    if other := checks.other_type:
        yield "Another type", f"The dossier's stage does not hold here: {other.why}"
    if scenario := checks.scenario:
        assumed = "" if checks.plan.pk else " (assumed: no plan is recorded)"
        yield "Roadmap scenario", f"{scenario.letter}: {scenario.description}{assumed}"
    if checks.risk_cases:
        yield "Risk case", " or ".join(case.name for case in checks.risk_cases.values())
