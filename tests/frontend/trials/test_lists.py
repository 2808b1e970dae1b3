import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from campaigns.jobs.models import Job
from campaigns.maturity.overview import type_rows
from campaigns.trials import notices
from tests.cast import wind_csv
from tests.frontend.reader import Reader


def test_campaigns_are_found_by_word_and_kind(cast, owner):
    cast.new_trial("Winter deployment", reference=None)

    def found(query):
        return [row[0].split()[0] for row in owner.open(f"/trials/?{query}").rows[1:]]

    assert found("q=north+petrel") == ["Winter", "Petrel"]
    assert found("q=WINTER") == found("kind=deployment") == ["Winter"]
    assert found("q=%25%00") == found("kind=running") == []


def test_query_counts_do_not_grow_with_rows(cast, owner):
    addresses = ("/", "/trials/", "/jobs/", "/notices/", "", "uploads/", "history/", "events/")

    def grow(day):
        cast.analyse(cast.new_trial(), days=0.1)
        owner.post("events/", {"kind": "outage", "start": day, "end": f"{day} 00:10"})
        notices.notify(cast.analyse(start=day, days=0.1), [cast.owner], "review", "News")

    def counts():
        for address in addresses:
            with CaptureQueriesContext(connection) as queries:
                owner.get(address)
            yield address, len(queries)

    grow("2024-03-01")
    few = dict(counts())
    for day in ("2024-03-02", "2024-03-03"):
        grow(day)
    assert dict(counts()) == few


def test_the_jobs_page_gives_a_failures_cause_and_retries_it(cast, owner, run_jobs):
    cast.upload("device", wind_csv(days=1))
    cast.upload("reference", wind_csv("2023-01-01", days=1))
    assert "data-refresh" in owner.get("/jobs/").text
    run_jobs()
    (row,) = owner.open("/jobs/?state=failed").rows[1:]
    assert row[0].startswith("Judge the KPIs") and "overlap" in row[4] and "Retry" in row[4]
    retry = {"retry": Job.objects.get(state="failed").pk}
    assert "Retry" not in Reader(cast.viewer).open("/jobs/").text
    assert Reader(cast.viewer).post("/jobs/", retry).status_code == 403
    assert Reader(cast.outsider).post("/jobs/", retry).status_code == 404
    assert owner.press("/jobs/", **retry).row("Judge the KPIs")[2] == "Queued"


@pytest.mark.parametrize("value", ["x", "-1", "9" * 30, "²"])
def test_a_button_with_no_rows_id_gives_404(owner, value):
    assert owner.post("/jobs/", {"retry": value}).status_code == 404


def test_a_notice_is_counted_until_it_is_read(cast, owner):
    cast.analyse()
    cast.analyse(slope=1.025)
    page = owner.open("/notices/")
    assert "Notices 1 unread" in page.text and "Stage 3 is now “fail” (it was “pass”)" in page.text
    assert "unread" not in owner.press("/notices/").text
    assert "1 unread" in Reader(cast.oem).open("/").text


def test_the_home_page_lists_device_types_with_what_each_lacks(cast, owner):
    page = owner.open("/")
    assert f"/types/{cast.device_type.pk}/" in page.links
    assert type_rows(cast.owner)[0].status.next_missing in page.text
