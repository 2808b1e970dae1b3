"""Fixtures for every test that needs the database, and the rules of a whole run."""

import gc
import os

import pytest
from _pytest import runner

from moorline.process import with_room_for_calls
from tests import needs


@pytest.fixture
def cast(db):
    """One user for each role, a small fleet, and an empty trial that they share."""
    from tests.cast import copy_of_cast

    return copy_of_cast()


@pytest.fixture
def run_jobs(db):
    """Call it to run every queued job in this process."""
    from campaigns.jobs.worker import run_pending

    return run_pending


@pytest.fixture(scope="session")
def postgresql():
    from tests.rig.services import INITDB, postgresql_running

    needs.program(*INITDB)
    with postgresql_running() as server:
        yield server


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request, django_db_modify_db_settings_parallel_suffix):
    from django.db import connection

    if connection.vendor == "postgresql":
        server = request.getfixturevalue("postgresql")
        connection.settings_dict.update(
            HOST="127.0.0.1", PORT=server.port, USER=server.user, PASSWORD=server.password
        )


def pytest_configure(config):
    config.addinivalue_line("markers", "database: uses the test database; set automatically")


def pytest_collection_finish():
    """The garbage collector need not search the imported modules again and again."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        asked = {"django_db_setup", "live_server"} & set(getattr(item, "fixturenames", ()))
        if asked or item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.database)
    yield
    # The slow files start first, so that no process is left with one of them at the end.
    slow = {item.path for item in items if item.get_closest_marker("services")}
    items.sort(key=lambda item: item.path not in slow)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    return with_room_for_calls(runner.pytest_runtest_protocol)(item, nextitem)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _without_skips((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _without_skips((yield))


def _without_skips(report):
    """With MOORLINE_NO_SKIPS=1, which CI sets, a skipped test has failed."""
    if report.skipped and os.environ.get("MOORLINE_NO_SKIPS") == "1":
        reason = vars(report).pop("wasxfail", None) or report.longrepr
        report.outcome, report.longrepr = "failed", f"No test may be skipped: {reason}"
    return report
