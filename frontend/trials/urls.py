"""Addresses of the home page and of a trial's pages."""

from django.urls import include, path

from frontend.accounts.first_run import needs_organisation
from frontend.navigation import Link, Tab
from frontend.trials import (
    creation,
    data,
    diagnostics,
    events,
    gaps,
    health,
    history,
    home,
    jobs,
    participants,
    preview,
    results,
    settings,
    summary,
    task43,
    uploads,
    waivers,
)

_trial = [
    path("", summary.summary, name="trial-summary"),
    path("progress/", jobs.progress, name="trial-progress"),
    path("availability/", results.topic_tab, {"topic": "availability"}, "trial-availability"),
    path("coverage/", results.topic_tab, {"topic": "coverage"}, "trial-coverage"),
    path("speed/", results.topic_tab, {"topic": "speed"}, "trial-speed"),
    path("direction/", results.topic_tab, {"topic": "direction"}, "trial-direction"),
    path("data/", data.data, name="trial-data"),
    path("health/", health.health_tab, name="trial-health"),
    path("gaps/", gaps.gaps, name="trial-gaps"),
    path("diagnostics/", diagnostics.diagnostics, name="trial-diagnostics"),
    path("diagnostics/serials/", diagnostics.accept_serials, name="trial-accept-serials"),
    path("alarms/<int:alarm_pk>/", health.answer_alarm, name="trial-alarm"),
    path("history/", history.history, name="trial-history"),
    path("uploads/", uploads.upload, name="trial-upload"),
    path("uploads/<int:upload_pk>/", preview.preview_page, name="trial-upload-preview"),
    path("uploads/<int:upload_pk>/file/", uploads.original, name="trial-upload-original"),
    path("uploads/<int:upload_pk>/change/", uploads.change, name="trial-upload-change"),
    path("settings/", settings.general, name="trial-settings"),
    path("settings/analysis/", settings.analysis, name="trial-settings-analysis"),
    path("settings/alarms/", settings.alarms, name="trial-settings-alarms"),
    path("settings/criteria/", settings.criteria, name="trial-settings-criteria"),
    path("settings/device/", settings.side, {"name": "device"}, "trial-settings-device"),
    path("settings/reference/", settings.side, {"name": "reference"}, "trial-settings-reference"),
    path("settings/task43/", task43.metadata, name="trial-settings-task43"),
    path("settings/task43/export/", task43.export, name="trial-settings-task43-export"),
    path("delete/", settings.delete, name="trial-settings-delete"),
    path("events/", events.events, name="trial-events"),
    path("events/import/", events.import_log, name="trial-events-import"),
    path("events/<int:event_pk>/", events.event, name="trial-events-edit"),
    path("waivers/", waivers.waivers, name="trial-settings-waivers"),
    path("participants/", participants.participants, name="trial-participants"),
]

_new = needs_organisation(creation.new)

urlpatterns = [
    path("", home.home, name="home"),
    path("board/", home.board_part, name="board"),
    path("trials/", home.campaigns, name="trials"),
    path("trials/new/", _new, {"kind": "trial"}, "trials-new"),
    path("deployments/new/", _new, {"kind": "deployment"}, "trials-new-deployment"),
    path("trials/<int:pk>/", include(_trial)),
    path("jobs/", jobs.jobs, name="jobs"),
    path("notices/", home.notice_list, name="notices"),
]

_MEASURED = ("trial", "deployment")
TABS = (
    Tab("Summary", "trial-summary", 0),
    Tab("Availability", "trial-availability", 10, _MEASURED, under="KPIs"),
    Tab("Coverage", "trial-coverage", 20, ("trial",), under="KPIs"),
    Tab("Speed", "trial-speed", 30, ("trial", "table"), under="KPIs"),
    Tab("Direction", "trial-direction", 40, ("trial",), under="KPIs"),
    Tab("Health", "trial-health", 75, _MEASURED),
    Tab("Records", "trial-data", 80, _MEASURED, under="Data"),
    Tab("Gaps", "trial-gaps", 82, _MEASURED, under="Data"),
    Tab("Diagnostics", "trial-diagnostics", 85, _MEASURED, under="Data"),
    Tab("History", "trial-history", 92, under="Review"),
    Tab("Upload", "trial-upload", 10, _MEASURED, tool=True),
    Tab("Events", "trial-events", 15, _MEASURED, tool=True),
    Tab("Settings", "trial-settings", 20, tool=True),
    Tab("Participants", "trial-participants", 30, tool=True),
)
LINKS = (Link("Overview", "home", 0), Link("Campaigns", "trials", 10), Link("Jobs", "jobs", 80))
