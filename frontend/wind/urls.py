"""The address of the wind tab."""

from django.urls import path

from frontend.navigation import Tab
from frontend.wind import tab

urlpatterns = [path("trials/<int:pk>/wind/", tab.wind, name="trial-wind")]

TABS = (
    Tab("Wind", "trial-wind", 5, ("deployment",)),
    Tab("Wind at the device", "trial-wind", 73, ("trial",), under="Conditions"),
)
