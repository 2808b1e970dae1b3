"""`moorline serve`, as real processes."""

import os
import re
import signal
import sys

import pytest

from tests.cast import wind_csv
from tests.rig.client import Client
from tests.rig.processes import wait_for
from tests.rig.servers import Embedded
from tests.server import scenarios

pytestmark = pytest.mark.services
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it follows processes in /proc")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Embedded(tmp_path_factory.mktemp("embedded"), **scenarios.TROUBLED) as server:
        server.client, server.trials = server.provision(9)
        server.start()
        yield server


def take(server, count):
    return [server.trials.pop() for _ in range(count)]


@on_linux
def test_it_loses_nothing_when_killed_outright(server, tmp_path):
    def kill_everything(worker):
        server.kill()
        server.start()

    def kill_the_worker(worker):
        os.kill(worker, signal.SIGKILL)

    def kill_the_parent(worker):
        server.serve.stop(signal.SIGKILL)
        wait_for(lambda: not server.serve.family(), "the worker to end with its parent")
        server.start()

    faults = [kill_everything, kill_the_worker, kill_the_parent]
    scenarios.loses_nothing(server, server.client, take(server, 2), faults, tmp_path)


def test_a_job_that_keeps_killing_its_worker_fails_and_holds_up_nobody(server):
    scenarios.gives_up_on_a_fatal_job(server, server.client, take(server, 2))


def test_a_verdict_comes_while_long_jobs_fill_the_workers(server):
    scenarios.judges_beside_long_jobs(server, server.client, server.trials.pop(), processes=1)


def test_too_large_an_upload_gets_413(server):
    scenarios.refuses_what_is_too_large(server, server.client, server.trials.pop())


def test_a_full_disk_gives_an_error_and_leaves_nothing(server):
    web = [server.serve.popen.pid]
    scenarios.survives_a_full_disk(server, web, server.client, server.trials.pop())


def test_a_backup_made_during_uploads_restores(server, tmp_path):
    scenarios.returns_from_a_backup(server, server.client, take(server, 2), tmp_path)


def test_a_busy_port_is_reported(server):
    error = server.run("moorline", "serve", f"--port={server.port}", status=2).stderr
    assert f"Cannot listen on 127.0.0.1, port {server.port}" in error


@on_linux
def test_a_first_start_with_commands_beside_it(tmp_path):
    """All three find an empty folder, and must neither migrate at once nor make two keys."""
    (tmp_path / "buoy.csv").write_bytes(wind_csv(slope=1.01))
    (tmp_path / "mast.csv").write_bytes(wind_csv())
    sides = "[device]\nfiles = ['buoy.csv']\n[reference]\nfiles = ['mast.csv']"
    (tmp_path / "trial.toml").write_text(f"name = 'Buoy 7'\n{sides}")
    with Embedded(tmp_path) as server:
        adduser = server.launch("adduser", ["moorline", "adduser", "ada", "--org=Acme", "--token"])
        importer = server.launch("import", ["moorline", "import", "trial.toml", "--org=Acme"])
        server.start()
        for command in (adduser, importer):
            assert command.popen.wait() == 0, command.output()
        script = Client(server.url, adduser.output().split()[-1])
        trial = int(importer.output().split()[-1])
        [listed] = script.get("/api/v1/trials/").json()["results"]
        assert (listed["id"], listed["name"]) == (trial, "Buoy 7")
        slope = script.result(trial)["heights"][0]["speed"]["all"]["slope"]
        assert slope == pytest.approx(1.01, abs=1e-5)

        assert f"running at {server.url}/" in server.serve.output()
        operator = Client(server.url)
        operator.sign_in(
            *re.search(r"User: (\S+) +Password: (\S+)", server.serve.output()).groups()
        )
        assert operator.get("/admin/").status_code == 200

        assert server.serve.stop(signal.SIGTERM) == 0
        wait_for(lambda: not server.serve.family(), "the worker to end")
        assert "Traceback" not in server.serve.output()
