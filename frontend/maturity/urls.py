"""Addresses of device types, and of a campaign's checks and review."""

from django.urls import include, path

from frontend.accounts.first_run import needs_organisation
from frontend.maturity import checks, device_types, dossier, evidence, review, sharing, withdrawal
from frontend.maturity.compare import compare
from frontend.navigation import Link, Tab

_type = [
    path("", dossier.summary, name="type-summary"),
    path("edit/", device_types.edit, name="type-edit"),
    path("campaigns/", dossier.campaigns, name="type-campaigns"),
    path("campaigns/include/", dossier.include_campaign, name="type-campaigns-include"),
    path("evidence/", evidence.evidence, name="type-evidence"),
    path("documents/new/", evidence.add_document, name="type-evidence-document"),
    path("declared/new/", evidence.declare, name="type-evidence-declare"),
    path("declared/<int:result_pk>/", evidence.declare, name="type-evidence-correct"),
    path("changes/new/", evidence.add_change, name="type-evidence-change"),
    path("changes/<int:change_pk>/concede/", evidence.concede, name="type-evidence-concede"),
    path("shorter/", evidence.accept_shorter, name="type-evidence-shorter"),
    path("swaps/new/", evidence.swap, name="type-evidence-swap"),
    path("review/", review.of_dossier, name="type-review"),
    path("sharing/", sharing.sharing, name="type-sharing"),
]
_trial = [
    path("checks/", checks.checks, name="trial-checks"),
    path("checks/plan/", checks.plan, name="trial-checks-plan"),
    path("checks/incident/", checks.incident, name="trial-checks-incident"),
    path("checks/acceptance/", checks.acceptance, name="trial-checks-acceptance"),
    path("checks/adjustment/", checks.adjustment, name="trial-checks-adjustment"),
    path("checks/exposure/", checks.exposure, name="trial-checks-exposure"),
    path("review/", review.of_campaign, name="trial-review"),
    path("review/document/", review.add_document, name="trial-review-document"),
]

urlpatterns = [
    path("types/", device_types.type_list, name="types"),
    path("types/new/", needs_organisation(device_types.new), name="types-new"),
    path("types/compare/", compare, name="types-compare"),
    path("types/<int:pk>/", include(_type)),
    path("trials/<int:pk>/", include(_trial)),
    path("evidence/document/<int:pk>/file/", evidence.download, name="evidence-file"),
    path("signatures/<int:pk>.json", review.snapshot, name="signed-snapshot"),
    *(
        path(f"evidence/{k}/<int:pk>/withdraw/", withdrawal.withdraw, {"kind": k}, f"withdraw-{k}")
        for k in withdrawal.KINDS
    ),
]

TABS = (
    Tab("Sign-off", "trial-review", 90, under="Review"),
    Tab("Checks", "trial-checks", 91, ("trial", "deployment"), under="Review"),
)
LINKS = (Link("Device types", "types", 20),)
