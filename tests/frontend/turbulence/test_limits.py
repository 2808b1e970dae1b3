"""TI limits and limits on the sea state, from the forms to every output."""

import numpy as np

from campaigns.readers.own_csv import to_csv
from tests.frontend.reader import Reader
from tests.presentation.test_outputs_agree import outputs
from tests.reports import reading
from tests.turbulence.planted import frame

SPEED = np.resize(np.arange(4.5, 16), 12 * 50)
ROUGH = np.arange(SPEED.size) >= 12 * 45
"""In these seas the TI reads 12 points high, and in the others 1.5."""


def row(prefix, **values):
    return {f"{prefix}-TOTAL_FORMS": 1} | {f"{prefix}-0-{k}": v for k, v in values.items()}


def test_limits_from_the_forms_give_one_verdict_on_the_pages_and_in_the_report(cast, run_jobs):
    device = {"ti@100": np.where(ROUGH, 0.22, 0.115), "wave_height": np.where(ROUGH, 4, 1)}
    for side, columns in (("device", device), ("reference", {"ti@100": 0.1 + 0 * SPEED})):
        cast.upload(side, to_csv(frame({"speed@100": SPEED} | columns)).encode())
    owner = Reader(cast.owner, cast.trial)
    sea = row("filters.sea_state", variable="wave_height")
    assert "Give lowest, highest or both" in owner.submit("settings/analysis/", sea).text
    owner.submit(
        "settings/analysis/", sea | {"filters.sea_state-0-highest": 3, "ti_limits": "fugro-2023"}
    )
    run_jobs()
    assert "TI Fail Fugro, strict; no part of a stage TI Pass Fugro, lenient" in owner.open().text
    assert owner.open("data/").row("Significant wave height over 3 m")[1] == "60"
    assert owner.open("turbulence/").row("Fugro, strict")[2::2] == ["Fail", "Missed at 100 m"]

    owner.submit("settings/analysis/", {"ti_limits": ""})
    own = row("ti_limits", level="Yield", error="mrbe", upper_pct=20)
    owner.submit("settings/criteria/?copy=roadmap-2018", own)
    run_jobs()
    cast.trial.refresh_from_db()
    _, pdf, sheets, _ = outputs(cast)
    (check,) = reading.rows(sheets["TI against its limits"])
    assert (check["Level"], round(check["Worst error"], 3)) == ("Yield", 15)
    for words in ("Yield: pass. This is no part", "seas are left out", "Mean TI against wind"):
        assert reading.squeezed(words) in reading.squeezed(pdf)
