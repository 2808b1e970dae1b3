"""A deployment's answer, on its pages, in its PDF and in the terminal."""

from datetime import timedelta

import pytest

from campaigns.presentation.subject import Subject
from campaigns.presentation.wind_answer import length_text
from campaigns.reports.campaign_report import campaign_report
from campaigns.reports.details import ReportDetails
from campaigns.reports.pdf import render_pdf
from campaigns.trials import runs
from campaigns.trials.services import campaigns
from moorline.cli.verdict_table import describe_result
from tests.frontend.reader import Reader
from tests.reports import reading


def test_a_deployment_opens_on_the_wind_at_its_hub(cast, run_jobs):
    site = cast.new_trial("On site", reference=None)
    stated = {"uncertainty": {"reference": {"constant_pct": 2}}}
    campaigns.update_settings(site, stated, by=cast.owner)
    # Speeds sweep evenly from 2 to 17 m/s, so their mean is 9.5.
    cast.analyse(site, heights=(100, 140, 180))
    reader = Reader(cast.owner, site)
    assert "9.50 m/s ± 2.0 % at 100 m, from 100 % of seven days." in reader.open().text
    assert "Set a hub height" in reader.open("wind/").text

    reader.submit("settings/analysis/", {"hub_height_m": "150"})
    run_jobs()
    opening = "9.50 m/s ± 2.0 % at 150 m, from 100 % of seven days."
    summary, tab = reader.open(), reader.open("wind/")
    for page in (summary, tab):
        assert opening in page.text
        assert "derived between the gates at 140 and 180 m" in page.text
        assert "lacks the term for the buoy's classification" in page.text
    assert ["150", "Hub, derived", "1,008", "100.0", "9.50"] in [row[:5] for row in tab.rows]
    assert set(tab.plots) == {"distribution", "wind-rose", "monthly", "hourly", "profile"}
    assert "Wind speeds at 180 m" in reader.open("wind/?height=180").text
    assert "Wind rose at 140 m" in reader.open("conditions/").text

    site.refresh_from_db()
    run = runs.run_for(cast.owner, site)
    subject = Subject(run.trial_settings, run.result, runs.comparison(run))
    pdf = reading.squeezed(reading.text(render_pdf(campaign_report(subject, ReportDetails()))))
    assert reading.squeezed(opening) in pdf and "9.5000m/sover1,008records" in pdf
    assert opening in describe_result(run.result)


@pytest.mark.parametrize(
    ("days", "text"),
    [(0.1, "three hours"), (45, "45 days"), (182, "six months"), (355, "355 days"),
     (365, "one year"), (548, "18 months"), (731, "two years")],
)  # fmt: skip
def test_a_period_is_never_rounded_up_to_a_whole_year(days, text):
    assert length_text(timedelta(days=days)) == text
