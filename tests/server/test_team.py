"""The commands of docker-compose.yml, on a real PostgreSQL and a real Redis."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import psycopg
import pytest

from tests import needs
from tests.cast import wind_csv
from tests.rig.client import Client
from tests.rig.processes import Process, free_port, wait_for
from tests.rig.servers import Team
from tests.rig.services import INITDB, postgresql_running
from tests.server import frozen, scenarios

pytestmark = [
    pytest.mark.services,
    pytest.mark.skipif(sys.platform != "linux", reason="the team server runs on Linux"),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory, redis):
    """Its PostgreSQL is its own, since these tests stop it."""
    needs.program(*INITDB)
    folder = tmp_path_factory.mktemp("team")
    with (
        postgresql_running() as postgresql,
        Team(folder, postgresql, redis, **scenarios.TROUBLED) as server,
    ):
        server.migrate()
        server.client, server.trials = server.provision(12)
        server.start()
        yield server


def take(server, count):
    return [server.trials.pop() for _ in range(count)]


def probe(server, service):
    kind, *command = server.services[service]["healthcheck"]["test"]
    assert kind == "CMD"
    check = server.launch(f"probe-{service}", command)
    return check.popen.wait() == 0


def wait_for_parts(server, **states):
    wait_for(lambda: states.items() <= server.readiness().items(), f"readiness to show {states}")


def test_it_loses_nothing_while_its_parts_fail(server, tmp_path):
    postgresql, redis = server.postgresql, server.redis

    def kill_one_process(worker):
        os.kill(worker, signal.SIGKILL)

    def kill_the_workers(worker):
        server.worker.kill()
        server.worker.start()

    def flush_redis(worker):
        redis.client.flushall()

    def restart_redis(worker):
        redis.crash()
        scenarios.let_go(server, worker)  # uploads that wait for its lock may hold every thread
        wait_for_parts(server, database="ok", broker="down")
        redis.start()

    def restart_postgresql(worker):
        postgresql.crash()
        assert Client(server.url).get("/healthz").status_code == 503
        refused = server.client.get("/api/v1/trials/")
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
        postgresql.start()

    faults = [kill_one_process, flush_redis, kill_the_workers, restart_redis, restart_postgresql]
    scenarios.loses_nothing(server, server.client, take(server, 2), faults, tmp_path)
    wait_for(server.is_ready, "the server to be ready again")


def test_a_job_that_keeps_killing_its_worker_fails_and_holds_up_nobody(server):
    scenarios.gives_up_on_a_fatal_job(server, server.client, take(server, 2))


def test_a_verdict_comes_while_long_jobs_fill_the_workers(server):
    scenarios.judges_beside_long_jobs(server, server.client, server.trials.pop(), processes=2)


def test_an_upload_is_accepted_while_redis_is_down(server):
    trial = server.trials[0]
    server.redis.crash()
    try:
        assert server.client.upload(trial, "device", "a.csv", wind_csv()).status_code == 202
    finally:
        server.redis.start()
    assert server.client.result(trial)["heights"][0]["availability"]["osa_pct"] == 100


def test_a_busy_worker_with_a_job_in_hand_outlives_redis(server):
    first, second, third = take(server, 3)
    lost = "Connection to broker lost"
    server.wait_until_idle()
    losses = server.worker.output().count(lost)

    def upload_to(trial):
        return lambda: server.client.deliver(trial, "device", "a.csv", wind_csv())

    with (
        scenarios.worker_caught(server, upload_to(first)),
        scenarios.worker_caught(server, upload_to(second)),
    ):
        upload_to(third)()
        server.redis.crash()
        wait_for(lambda: server.worker.output().count(lost) > losses, "the worker to notice")
    server.redis.start()
    unfinished = f"SELECT 1 FROM jobs_job WHERE lane = '{third}' AND state != 'done'"
    server.worker.wait_for(lambda: not server.query(unfinished), "the job was done")
    assert server.client.result(third)["heights"][0]["availability"]["osa_pct"] == 100


def test_too_large_an_upload_gets_413(server):
    scenarios.refuses_what_is_too_large(server, server.client, server.trials.pop(0))


def test_a_chunked_body_is_never_taken_for_an_empty_one(server):
    path = f"/api/v1/trials/{server.trials[0]}/settings/"
    saved = server.client.request("PUT", path, json={"month": "calendar"})
    assert saved.status_code == 200, saved.text
    kind = {"Content-Type": "application/json"}
    refused = server.client.request("PUT", path, data=iter([saved.content]), headers=kind)
    assert refused.status_code == 411
    assert "Content-Length" in refused.json()["detail"]
    assert server.client.request("PUT", path, headers=kind).status_code == 400
    # Some proxies mark even a request without a body as chunked.
    assert server.client.request("GET", path, data=iter([])).json() == saved.json()


def test_silent_services_are_reported_and_hold_no_request_for_long(server, silent_port):
    """A second web process, whose bucket and broker never answer."""
    port = free_port()
    variables = {
        f"MOORLINE_S3_{part}": "made-up" for part in ("BUCKET", "ACCESS_KEY", "SECRET_KEY")
    }
    variables |= {
        "MOORLINE_S3_ENDPOINT": f"http://127.0.0.1:{silent_port}",
        "REDIS_URL": f"redis://127.0.0.1:{silent_port}/0",
        "MOORLINE_BIND": f"127.0.0.1:{port}",
        "MOORLINE_WEB_PROCESSES": "1",
        "MOORLINE_WAIT_S": "2",
    }
    server.wait_until_idle()
    with mock.patch.dict(server.environment, variables):
        web = server.up("web")
    client = Client(f"http://127.0.0.1:{port}")
    client.headers = server.client.headers
    try:
        web.wait_for(lambda: "Booting worker" in web.output(), "it listened")
        with ThreadPoolExecutor(25) as pool:
            upload = pool.submit(client.upload, server.trials[0], "device", "b.csv", wind_csv())
            polls = list(pool.map(client.get, ["/readyz"] * 24))
        for poll in polls:
            parts = poll.json()["parts"]
            assert (poll.status_code, parts["files"], parts["broker"]) == (503, "down", "down")
        assert upload.result().status_code == 503
        with psycopg.connect(server.database) as holder:
            holder.execute("LOCK accounts_token")
            assert client.get("/api/v1/trials/").status_code == 503
        assert client.get("/api/v1/trials/").status_code == 200
    finally:
        web.kill()


def test_a_full_disk_gives_an_error_and_leaves_nothing(server):
    scenarios.survives_a_full_disk(server, server.web.family(), server.client, server.trials.pop())


def test_the_log_is_json_and_names_no_secret(server):
    request = server.client.get("/api/v1/trials/").headers["X-Request-ID"]
    wait_for(lambda: request in server.web.output(), "the request to be logged")
    # From the first line of the request on: a limit on file sizes may have cut an earlier one.
    [line] = [line for line in server.web.output().splitlines() if request in line]
    entry = json.loads(line[line.rindex('{"time"') :])
    assert (entry["method"], entry["status"], entry["level"]) == ("GET", 200, "info")
    assert [(entry["user"],)] == server.query("SELECT user_id FROM accounts_token")
    assert json.loads(server.web.output().splitlines()[0])["logger"] == "gunicorn.error"
    lines = server.worker.output().splitlines()
    assert not [line for line in lines if line.startswith("[")], "Celery's own format"
    secrets = (server.client.headers["Authorization"].split()[1], server.postgresql.password)
    for process in (server.web, server.worker, server.sweeper):
        assert not any(secret in process.output() for secret in secrets)


def test_a_backup_made_during_uploads_restores(server, tmp_path):
    scenarios.returns_from_a_backup(server, server.client, take(server, 2), tmp_path)


def test_an_embedded_backup_restores_with_its_tokens_and_waiting_jobs(server):
    server.kill()
    server.run("moorline", "restore", "--replace", frozen.PATHS[-1])
    server.start()
    client = Client(server.url, frozen.TOKEN)
    slopes = {
        trial["name"]: client.result(trial["id"])["heights"][0]["speed"]["all"]["slope"]
        for trial in client.get("/api/v1/trials/").json()["results"]
    }
    assert slopes == pytest.approx(frozen.SLOPES, abs=1e-5)


def test_health_checks_and_readiness_follow_each_part(server):
    """It leaves every part stopped, so it comes last."""
    parts = ("web", "worker", "plots", "background", "sweeper")
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda part: wait_for(lambda: probe(server, part), part), parts))
        workers = (server.worker, server.plots, server.background)
        assert list(pool.map(Process.stop, workers)) == [0, 0, 0]
        server.sweeper.stop()
        wait_for_parts(server, database="ok", broker="ok", workers="down", sweeper="down")
        assert Client(server.url).get("/readyz").status_code == 503
        assert Client(server.url).get("/healthz").status_code == 200
        assert server.web.stop() == 0
        assert list(pool.map(lambda part: probe(server, part), parts)) == [False] * 5
