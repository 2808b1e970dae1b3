"""The routes under /api/v1/. The name of each is its heading in the documentation."""

from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from campaigns.api.docs import DocsView, SchemaView
from campaigns.api.problems import unknown_route
from campaigns.api.routes import (
    activity,
    additions,
    alarms,
    chain,
    checks,
    classification,
    dossiers,
    events,
    evidence,
    exports,
    fleet,
    jobs,
    json_records,
    motion,
    results,
    reviews,
    rulings,
    settings,
    trials,
    uploads,
)

_TRIAL, _DOSSIER = "trials/<int:trial_id>", "dossiers/<int:type_id>"

router = SimpleRouter(use_regex_path=False)
router.register("trials", trials.Trials, "trials")
router.register("deployments", trials.Deployments, "deployments")
router.register(f"{_TRIAL}/uploads", uploads.Uploads, "uploads")
router.register(f"{_TRIAL}/records", json_records.Records, "records")
router.register("board", alarms.Board, "board")
router.register("alarms", alarms.Alarms, "alarms")
router.register("jobs", jobs.Jobs, "jobs")
router.register(_TRIAL, results.NewestResult, "result")
router.register(f"{_TRIAL}/runs", results.Runs, "runs")
router.register(_TRIAL, settings.Settings, "settings")
router.register(f"{_TRIAL}/sources", settings.Sources, "sources")
router.register(f"{_TRIAL}/events", events.Events, "events")
router.register(f"{_TRIAL}/waivers", events.Waivers, "waivers")
router.register(f"{_TRIAL}/participants", trials.Participants, "participants")
router.register(f"{_TRIAL}/history", activity.History, "history")
router.register(_TRIAL, chain.StageOne, "stage-one")
router.register(f"{_TRIAL}/stage-one/choices", chain.StageOneChoices, "stage-one-choices")
router.register(f"{_TRIAL}/grants", chain.Grants, "stage-one-grants")
router.register(f"{_TRIAL}/units", chain.UnitPeriods, "deployment-units")
router.register(_TRIAL, chain.Sister, "sister")
router.register(f"{_TRIAL}/sister/choices", chain.SisterChoices, "sister-choices")
router.register(f"{_TRIAL}/exports", exports.Exports, "exports")
router.register(f"{_TRIAL}/monthly-reports", exports.MonthlyReports, "monthly-reports")
router.register(f"{_TRIAL}/additions", additions.Additions, "additions")
router.register(_TRIAL, exports.ReportDetails, "report-details")
router.register("imports", exports.Imports, "imports")
router.register(_TRIAL, reviews.TrialReviews, "trial-review")
router.register(f"{_TRIAL}/documents", evidence.TrialDocuments, "trial-documents")
router.register(_TRIAL, checks.DeploymentChecks, "deployment-checks")
router.register(f"{_TRIAL}/incidents", checks.Incidents, "incidents")
router.register(f"{_TRIAL}/acceptance-tests", checks.AcceptanceTests, "acceptance-tests")
router.register(f"{_TRIAL}/rulings", rulings.DeploymentRulings, "deployment-rulings")
router.register(f"{_TRIAL}/compensations", motion.Compensations, "motion-compensation")
router.register("classifications", classification.Classifications, "classifications")
router.register(_TRIAL, classification.TrialClassification, "trial-classification")
router.register("dossiers", dossiers.Dossiers, "dossiers")
router.register(_DOSSIER, reviews.DossierReviews, "dossier-review")
router.register(f"{_DOSSIER}/shares", dossiers.Shares, "dossier-shares")
router.register(f"{_DOSSIER}/inclusions", dossiers.Inclusions, "dossier-inclusions")
router.register(f"{_DOSSIER}/documents", evidence.DossierDocuments, "dossier-documents")
router.register(f"{_DOSSIER}/declared-results", evidence.DeclaredResults, "declared-results")
router.register(f"{_DOSSIER}/rulings", rulings.TypeRulings, "dossier-rulings")
router.register("signatures", reviews.Signatures, "signatures")
router.register("types", fleet.Types, "types")
router.register("design-changes", fleet.DesignChanges, "design-changes")
router.register("units", fleet.Units, "units")
router.register("lidar-fits", fleet.LidarFits, "lidar-fits")
router.register("sites", fleet.Sites, "sites")
router.register("references", fleet.References, "references")
router.register("sensors", fleet.Sensors, "sensors")
router.register("obstacles", fleet.Obstacles, "obstacles")
router.register("notices", activity.Notices, "notices")
router.register("", activity.Caller, "caller")

app_name = "api"
urlpatterns = [
    path("schema/", SchemaView.as_view(), name="schema"),
    path("docs/", DocsView.as_view(), name="docs"),
    *router.urls,
    re_path("", unknown_route),
]
