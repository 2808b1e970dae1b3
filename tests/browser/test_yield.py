"""A developer's way from a new deployment to the wind at hub height, in a file."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_empty_server import choose_file, fill
from tests.browser.test_exports import download
from tests.cast import Cast, wind_csv


def test_a_new_deployment_gives_a_series_at_hub_height(visitor):
    records = pd.read_csv(io.BytesIO(wind_csv(days=2, heights=(100, 200))))
    records["speed@200"] *= 2**0.2
    cast, page = Cast(), visitor.page
    visitor.sign_in(cast.owner)
    visitor.open("/")
    visitor.press("New deployment")
    page.get_by_label("Device type").select_option(index=1)
    fill(visitor, {"Name": "Outer Bank", "Serial number": "K-12", "Name of the site": "Outer"})
    visitor.press("Create the deployment")
    with page.expect_navigation():
        choose_file(visitor, "device", records.to_csv(index=False).encode())
    visitor.finish_jobs()

    visitor.press("Settings")
    visitor.press("Heights and filters")
    page.get_by_label("Hub height").fill("150")
    visitor.press("Save")
    visitor.finish_jobs()
    visitor.press("Report")
    expect(page.locator("#series")).to_contain_text("the hub at 150 m")
    series = pd.read_csv(download(visitor, "CSV with flags"))
    # The planted profile is a power law, with a mean of 9.5 m/s at 100 m.
    assert series["speed@150"].agg(["count", "mean"]).tolist() == pytest.approx(
        [288, 9.5 * 1.5**0.2]
    )
    page.get_by_label("Only one height").fill("120")
    table = download(visitor, "WAsP table").read_text().splitlines()
    assert f"mean speed {9.5 * 1.2**0.2:.4f} m/s" in table[0] and table[1].endswith(" 120.00")
    assert visitor.faults() == []
