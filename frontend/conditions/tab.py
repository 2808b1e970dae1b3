"""The conditions tab: the wind, weather and sea that a campaign met."""

import csv
import io

from django.http import Http404, HttpRequest, HttpResponse

from campaigns.presentation import conditions as topic
from frontend.pages import download
from frontend.trials.frame import open_trial
from uncertainty.sensitivity.variables import VARIABLES


def conditions(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    section = trial.drawn(topic.conditions) if trial.height else None
    return trial.render("conditions/met.html", shown=section.blocks if section else [])


def bin_table(request: HttpRequest, pk: int) -> HttpResponse:
    """The means by wind speed as a CSV file."""
    trial = open_trial(request, pk)
    if not (trial.result and trial.result.conditions and trial.height):
        raise Http404("The conditions are not assessed.")
    here = trial.result.conditions.nearest(trial.height.height_m)
    text = io.StringIO()
    header = ["Bin (m/s)", "Records", *(VARIABLES[name].title for name in here.means)]
    csv.writer(text).writerows([header, *topic.means_by_speed(here).rows])
    name = f"{'simulated-' if trial.campaign.simulated else ''}conditions-{here.height_m:g}m.csv"
    return download(name, "\ufeff" + text.getvalue(), "text/csv; charset=utf-8")
