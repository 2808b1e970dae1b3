"""The wind tab: the climate at one height, drawn from the result alone."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from campaigns.presentation.wind import climate_blocks
from campaigns.presentation.wind_answer import answer, main_wind
from frontend.pages import render_page
from frontend.trials.frame import open_trial


def wind(request: HttpRequest, pk: int) -> HttpResponse:
    trial = open_trial(request, pk)
    context: dict[str, Any] = {"trial": trial}
    if (result := trial.result) and (main := main_wind(result.wind)):
        named = (each for each in result.wind if f"{each.height_m:g}" == request.GET.get("height"))
        shown = next(named, main)
        context |= {
            "wind": shown,
            "has_hub": main.hub,
            "answer": answer(result, shown),
            "blocks": climate_blocks(result.wind, shown),
        }
    return render_page(request, "wind/tab.html", context)
