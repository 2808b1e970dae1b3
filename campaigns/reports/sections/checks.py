"""What the Roadmap asks of a deployment beside its availability. Only a server knows."""

from collections.abc import Iterator

from campaigns.presentation.blocks import Block, Bullets, Facts, Section
from campaigns.presentation.deployment_checks import OUTCOMES, checks_table
from campaigns.reports.details import DeploymentChecks

TITLE = "Deployment checks"
LACKING = (
    "This report does not check the unit's verifications before and after the deployment, the sea "
    "states that its type has been tried in, or its readings against an independent source."
)
_TODAYS = (
    "These checks draw on other campaigns and records, as they stood when this report was made and "
    "as far as the person who ordered it may see them. No signature covers them."
)
_NEWS = (
    "Today's checks differ from the signed ones, as follows. The signature stands, and does not "
    "cover this. The deployment's Checks page on the server has today's."
)
_STANDING = {
    "current": _TODAYS,
    "withheld": f"{_TODAYS} The signed checks draw on records not shared with that person.",
    "signed": "These are the checks as the verifier signed them. They draw on other campaigns and "
    "records, as far as the verifier could see them.",
}


def in_brief(checks: DeploymentChecks | None) -> Iterator[tuple[str, str]]:
    """For the first page and the conclusions."""
    if checks is None:
        return
    if checks.drift:
        yield "Drift", checks.drift
    states = [check.state for check in checks.findings]
    counts = (
        f"{states.count(state)} {word}" for state, word in OUTCOMES.items() if state in states
    )
    news = " as signed, but today's differ" if checks.news else ""
    yield TITLE, f"{', '.join(counts)}{news}; see “{TITLE}”"


def deployment_checks(checks: DeploymentChecks | None) -> Section:
    if checks is None:
        return Section(TITLE, [])
    text = _STANDING[checks.standing]
    news: list[Block] = [_NEWS, Bullets(checks.news)] if checks.news else []
    return Section(TITLE, [text, Facts(checks.setting), checks_table(checks.findings), *news])
