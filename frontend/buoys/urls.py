"""Addresses and tabs of a deployment's units and sister buoy."""

from django.urls import path

from frontend.buoys import sister, units
from frontend.navigation import Tab

urlpatterns = [
    path("trials/<int:pk>/units/", units.units, name="trial-units"),
    path("trials/<int:pk>/units/<int:period_pk>/", units.period, name="trial-units-period"),
    path("trials/<int:pk>/sister/", sister.sister, name="trial-sister"),
]
TABS = (
    Tab("Units", "trial-units", 83, ("deployment",), under="Data"),
    Tab("Sister buoy", "trial-sister", 84, ("deployment",), under="Data"),
)
