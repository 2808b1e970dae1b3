"""The wind tab: the climate at one height, drawn from the result alone."""

from django.http import HttpRequest, HttpResponse

from campaigns.presentation.wind import climate_blocks
from campaigns.presentation.wind_answer import answer, main_wind
from frontend.trials.frame import open_trial


def wind(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    if not ((result := trial.result) and (main := main_wind(result.wind))):
        return trial.render("wind/tab.html")
    named = (each for each in result.wind if f"{each.height_m:g}" == request.GET.get("height"))
    shown = next(named, main)
    said, blocks = answer(result, shown), climate_blocks(result.wind, shown)
    return trial.render("wind/tab.html", wind=shown, has_hub=main.hub, answer=said, blocks=blocks)
