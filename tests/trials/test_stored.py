"""What a release has stored in a campaign's rows must open in every later one."""

import json
from pathlib import Path

import pandas as pd
import pydantic
import pytest

from campaigns.analysis.settings.trial import TrialSettings
from campaigns.readers.series import Series
from campaigns.trials import blind
from campaigns.trials.models import Campaign
from campaigns.trials.pipeline.findings import Inputs
from campaigns.trials.settings import own_settings
from campaigns.trials.summary import Summary
from tests.frontend.reader import Reader

STORED = json.loads((Path(__file__).parent / "stored-1.json").read_text("utf-8"))


def test_a_campaign_of_format_1_shows_its_settings_and_summary(cast):
    Campaign.objects.update(settings=STORED["settings"], summaries={"full": STORED["summary"]})
    cast.trial.refresh_from_db()
    device = own_settings(cast.trial).device
    assert device.for_layout("0123456789abcdef").units == {"speed@100": "kn"}
    assert device.corrections[0].direction_offset_deg == -7.5
    row = Reader(cast.owner).open("/").row("Petrel P-01")
    assert row[1] == "Not watched until its next analysis" and "72 h / 36 h" in row[4]
    assert "S2 On track" in row[-1] and "76 days left" in row[-1]


def test_a_runs_inputs_of_format_1_name_their_uploads():
    assert Inputs.model_validate(STORED["inputs"]).device[0].upload == 7


def test_an_upgrade_flags_no_change_in_a_released_period():
    index = pd.date_range("2024-03-01", periods=2, freq="10min", tz="UTC")
    frame = pd.DataFrame({"speed@100": [7.0, 7.5]}, index)
    series = Series(frame, frame["speed@100"].notna().to_numpy())
    then = blind.ReleasedPeriod.model_validate(STORED["released"])
    settings = TrialSettings(
        filters={"max_ti": 0.3},
        device={"corrections": [{"direction_offset_deg": 5}]},
        events=[{"kind": "outage", "start": index[0], "end": index[1]}],
    )
    assert blind.changes(then, blind.release(settings, series, series, then.until)) == ()


@pytest.mark.parametrize(
    ("name", "schema"),
    [("summary", Summary), ("inputs", Inputs), ("released", blind.ReleasedPeriod)],
)
def test_a_newer_format_is_refused(name, schema):
    with pytest.raises(pydantic.ValidationError, match="stored by a newer Moorline"):
        schema.model_validate(STORED[name] | {"format": 2})
