"""The cleaned series on a server: who gets it, and how long it is kept."""

import io
from datetime import timedelta
from unittest.mock import patch

import pandas as pd
import pytest
from django.apps import apps
from django.utils import timezone

from campaigns.storage import blobs
from campaigns.storage.disk import DiskStore
from campaigns.storage.errors import StoreUnavailable
from campaigns.storage.fields import cited_files
from campaigns.trials.exports import series_files
from campaigns.trials.exports.models import Export
from tests.api.calling import Caller, answer, problem
from tests.api.world import content_of


def test_a_series_is_ordered_kept_for_a_week_and_made_again(cast, run_jobs, client):
    trial = cast.new_trial(blind=True, simulated=True)
    trial = cast.analyse(trial, days=1, heights=(100, 120))
    oem, exports = Caller(cast.oem), f"trials/{trial.pk}/exports/"
    wanted = {"kind": "cleaned.csv", "height_m": 110}
    order = answer(oem.post(exports, wanted), 202)
    assert order["run"] == trial.cut_run_id
    assert oem.post(exports, wanted | {"run": trial.latest_run_id}).status_code == 404
    assert "for one height" in problem(oem.post(exports, {"kind": "wasp.tab"}), 400)
    assert "only the cleaned" in problem(oem.post(exports, wanted | {"kind": "report.pdf"}), 400)
    run_jobs()
    response = oem.get(order["url"])
    assert response["Content-Disposition"].endswith('-simulated-110m-cleaned.csv"')
    text = content_of(response)
    assert pd.read_csv(io.BytesIO(text))["speed@110"].mean() == pytest.approx(9.5)
    assert Caller(cast.outsider).get(order["url"]).status_code == 404

    # Someone uploads the very file. That copy must outlive the export.
    upload, packed = cast.upload("device", text, cast.trial), Export.objects.get().packed
    assert packed not in cited_files(apps.get_models())
    series_files.remove_expired()
    assert blobs.is_intact(packed)
    Export.objects.update(made_at=timezone.now() - timedelta(days=7, minutes=1))
    with patch.object(DiskStore, "remove", side_effect=StoreUnavailable("AccessDenied")):
        series_files.remove_expired()
    assert content_of(oem.get(order["url"])) == text
    series_files.remove_expired()
    assert blobs.fault_of(packed) == "missing" and not Export.objects.exists()
    assert blobs.read_blob(upload.sha256) == text
    answer(oem.post(exports, wanted), 202)
    run_jobs()
    assert content_of(oem.get(order["url"])) == text

    # Even the compressed copy stays, if someone has taken it from the store and uploaded it.
    copy = cast.upload("device", blobs.read_blob(Export.objects.get().packed), cast.trial)
    Export.objects.update(made_at=timezone.now() - timedelta(days=8))
    series_files.remove_expired()
    assert blobs.is_intact(copy.sha256) and not Export.objects.exists()

    client.force_login(cast.viewer)
    files = f"/trials/{trial.pk}/report/"
    assert "is for one height" in client.post(f"{files}wasp.tab", follow=True).text
    assert client.post(f"{files}wasp.tab", {"height": "nan"}).status_code == 404
    waiting = client.post(f"{files}task43.csv").url
    run_jobs()
    assert "Task 43 needs a position" in client.get(waiting).text
    type(cast.site).objects.update(latitude=54, longitude=6)
    client.post(f"{files}task43.csv")
    run_jobs()
    text = content_of(client.get(f"{files}task43.csv")).decode()
    assert '"latitude_ddeg": 54' in text and f"Run: {trial.latest_run_id}, made on" in text
