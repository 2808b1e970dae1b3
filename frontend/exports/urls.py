"""Addresses and the trial tab of this part of the dashboard."""

from django.urls import include, path

from frontend.accounts.first_run import needs_organisation
from frontend.exports import additions, comparing, cover, files, importing, tab
from frontend.navigation import Tab

_trial = [
    path("report/", tab.exports, name="trial-exports"),
    path("report/details/", cover.edit, name="trial-exports-details"),
    path("report/logo.png", cover.logo, name="trial-exports-logo"),
    path("report/monthly/<int:report>.pdf", files.monthly_pdf, name="trial-exports-monthly"),
    path("report/additions/new/", additions.add, name="trial-exports-add"),
    path("report/additions/<int:addition_id>/", additions.edit, name="trial-exports-addition"),
    path(
        "report/additions/<int:addition_id>/remove/", additions.remove, name="trial-exports-remove"
    ),
    path("report/additions/<int:addition_id>/image", additions.image, name="trial-exports-image"),
    path("report/<kind>", files.file, name="trial-exports-file"),
    path("report/<kind>/progress/", files.progress, name="trial-exports-progress"),
    path("history/compare/", comparing.compare, name="trial-history-compare"),
]

urlpatterns = [
    path("trials/<int:pk>/", include(_trial)),
    path("trials/import/", needs_organisation(importing.import_page), name="trials-import-bundle"),
    path("types/<int:pk>/dossier.pdf", files.dossier_pdf, name="type-dossier-pdf"),
]
TABS = (Tab("Report", "trial-exports", 95),)
