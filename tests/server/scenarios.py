"""What the embedded server and the team server must both withstand."""

import hashlib
import itertools
import json
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd
import pytest

import moorline
from tests.cast import wind_csv
from tests.rig.processes import wait_for

TROUBLED = {
    "MOORLINE_SETTINGS": "tests.server.troubled.settings",
    "MOORLINE_LEASE_S": "4",
    "MOORLINE_MAX_UPLOAD_MB": "1",
    "MOORLINE_API_RATE": "1000000",
}
UPLOADS, CLIENTS = 200, 8


@dataclass(frozen=True)
class File:
    trial: int
    side: str
    name: str
    content: bytes


def overlapping_files(trial):
    """Each has six hours to itself and contradicts its neighbours, so loss and order both show."""
    for number in itertools.count():
        start = pd.Timestamp("2024-03-01") + pd.Timedelta(hours=12 * number)
        for side, error in (("device", 0.0007), ("reference", -0.0003)):
            content = wind_csv(start, days=0.75, slope=1 + error * (number % 50))
            yield File(trial, side, f"{side}-{number}.csv", content)


def send(client, file):
    return client.deliver(file.trial, file.side, file.name, file.content)


def clean_run(folder, files):
    """The figures that the command line gives for these files in this order, with no server."""
    for place, file in enumerate(files):
        (folder / f"{place:04}-{file.name}").write_bytes(file.content)
    names = {
        side: [f"{place:04}-{file.name}" for place, file in enumerate(files) if file.side == side]
        for side in ("device", "reference")
    }
    trial = folder / "clean.toml"
    trial.write_text("".join(f"[{side}]\nfiles = {names[side]}\n" for side in names))
    return figures(json.loads(moorline.verify(trial).model_dump_json()))


def figures(result):
    return result["verdict"], result["heights"]


@contextmanager
def worker_caught(server, cause):
    """Once `cause` has queued some reading, holds a worker in mid-commit and gives its id."""
    held = set(server.folder.glob("caught-*"))
    (server.folder / "trap").touch()
    cause()
    [caught] = wait_for(lambda: set(server.folder.glob("caught-*")) - held, "a worker to be caught")
    worker = int(caught.name.removeprefix("caught-"))
    try:
        yield worker
    finally:
        let_go(server, worker)


def let_go(server, worker):
    (server.folder / f"caught-{worker}").unlink(missing_ok=True)


def loses_nothing(server, client, trials, faults, folder):
    """Each fault strikes while uploads arrive and a worker is half-way through its commit."""
    share = UPLOADS // len(trials)
    files = [file for pk in trials for file in itertools.islice(overlapping_files(pk), share)]
    random.Random(7).shuffle(files)
    revisions = "SELECT id, revision FROM trials_campaign"
    before, sent = dict(server.query(revisions)), {}
    with ThreadPoolExecutor(CLIENTS) as clients:

        def feed(batch):
            sent.update({file: clients.submit(send, client, file) for file in batch})

        for number, fault in enumerate(faults):
            batch = files[number :: len(faults)]
            with worker_caught(server, lambda batch=batch: feed(batch[:-10])) as worker:
                feed(batch[-10:])
                fault(worker)
            for file in batch:
                sent[file].result()
    by_id = {future.result(): file for file, future in sent.items()}
    assert len(by_id) == UPLOADS
    server.wait_until_idle()

    lanes = ", ".join(f"'{pk}'" for pk in trials)
    stored = server.query(
        f"SELECT id, sha256, state FROM trials_upload WHERE campaign_id IN ({lanes})"
    )
    expected = [
        (pk, hashlib.sha256(file.content).hexdigest(), "read") for pk, file in by_id.items()
    ]
    assert sorted(stored) == sorted(expected)
    jobs = server.query(f"SELECT kind, state, attempt FROM jobs_job WHERE lane IN ({lanes})")
    assert {state for kind, state, _ in jobs if kind != "draw"} == {"done"}
    attempts = [attempt for kind, _, attempt in jobs if kind == "ingest"]
    assert len(attempts) == UPLOADS
    assert max(attempts) > 1
    after = dict(server.query(revisions))
    for trial in trials:
        # Each reading that commits raises the revision by one.
        assert after[trial] - before[trial] == share
        accepted = [file for _, file in sorted(by_id.items()) if file.trial == trial]
        assert figures(client.result(trial)) == clean_run(folder, accepted)
    assert figures(client.result(trial)) != clean_run(folder, accepted[::-1])
    assert "match their hashes" in server.run("moorline", "check").stdout


def gives_up_on_a_fatal_job(server, client, trials):
    doomed, other = trials
    job = client.upload(doomed, "device", "fatal.csv", wind_csv(days=2)).json()["job"]
    for side in ("device", "reference"):
        client.deliver(other, side, "fine.csv", wind_csv())
    assert client.result(other)["heights"][0]["speed"]["all"]["slope"] == pytest.approx(1)
    server.wait_until_idle()

    answer = client.get(f"/api/v1/jobs/{job}/").json()
    assert answer["state"] == "failed"
    assert "Gave up after 4 attempts. Its worker stopped" in answer["error"]
    assert server.query(f"SELECT state FROM trials_upload WHERE job_id = {job}") == [("failed",)]
    [(other_began,)] = server.query(f"SELECT min(started_at) FROM jobs_job WHERE lane = '{other}'")
    [(last_try,)] = server.query(f"SELECT started_at FROM jobs_job WHERE id = {job}")
    assert other_began < last_try

    client.deliver(doomed, "device", "fine.csv", wind_csv())
    assert client.result(doomed)["heights"][0]["availability"]["osa_pct"] == 100


def judges_beside_long_jobs(server, client, trial, processes):
    """One of the long jobs is the trial's own, and one more waits for a free process."""
    hold = server.folder / "hold"
    hold.touch()
    for lane in (trial, *(f"other-{number}" for number in range(processes))):
        server.query(
            "INSERT INTO jobs_job (kind, lane, queue, subject, state, error, progress, note,"
            f" attempt, failures) VALUES ('long', '{lane}', 'background', '', 'queued', '', 0, '',"
            " 0, 0) RETURNING id"
        )
    states = "SELECT state FROM jobs_job WHERE kind = 'long' ORDER BY id"
    full = [("running",)] * processes + [("queued",)]
    try:
        wait_for(lambda: server.query(states) == full, "the long jobs to start")
        client.deliver(trial, "device", "a.csv", wind_csv())
        assert client.result(trial)["heights"][0]["availability"]["osa_pct"] == 100
        assert server.query(states) == full
    finally:
        hold.unlink()
    server.wait_until_idle()


def state_of(server):
    tables = ("trials_upload", "jobs_job", "accounts_auditentry")
    files = sorted(path for path in (server.data / "files").rglob("*") if path.is_file())
    return files, [server.query(f"SELECT count(*) FROM {table}") for table in tables]


def refuses_what_is_too_large(server, client, trial):
    server.wait_until_idle()
    before = state_of(server)
    for size, what in ((2**20 + 1, "big.csv"), (5 * 2**20, "The request")):
        response = client.upload(trial, "device", "big.csv", bytes(size))
        assert response.status_code == 413
        assert response.headers["Content-Type"] == "application/problem+json"
        assert response.json()["detail"].startswith(f"{what} is larger than the limit")
    assert state_of(server) == before
    assert client.upload(trial, "device", "big.csv", bytes(2**20)).status_code == 202


def survives_a_full_disk(server, web, client, trial):
    """The kernel refuses the web processes' writes part of the way through the file."""
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("only Linux can limit a running process's files")
    content = wind_csv(days=150)
    client.get("/api/v1/trials/")
    server.wait_until_idle()
    before, usual = state_of(server), resource.getrlimit(resource.RLIMIT_FSIZE)
    for pid in web:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (len(content) // 2, usual[1]))
    try:
        response = client.upload(trial, "device", "long.csv", content)
    finally:
        for pid in web:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)
    assert (response.status_code, response.headers["Retry-After"]) == (507, "60")
    assert "disk is full" in response.json()["detail"]
    assert state_of(server) == before

    assert client.upload(trial, "device", "long.csv", content).status_code == 202
    assert client.result(trial)["heights"][0]["availability"]["osa_pct"] == 100


def returns_from_a_backup(server, client, trials, folder):
    settled, busy = trials
    for file in itertools.islice(overlapping_files(settled), 6):
        send(client, file)
    result, accepted, saved = client.result(settled), {}, threading.Event()

    def keep_sending():
        for file in itertools.islice(overlapping_files(busy), 1000):
            accepted[send(client, file)] = file
            if saved.wait(0.1):
                return

    with ThreadPoolExecutor(1) as buoy:
        sending = buoy.submit(keep_sending)
        try:
            wait_for(lambda: len(accepted) >= 4 or sending.done(), "uploads to flow")
            earlier = set(accepted.copy())
            backup = server.run("moorline", "backup", folder).stdout.strip()
        finally:
            saved.set()
    sending.result()

    server.wipe()
    server.run("moorline", "restore", backup)
    assert "match their hashes" in server.run("moorline", "check").stdout
    server.start()

    assert client.result(settled) == result
    rows = server.query(
        f"SELECT id, sha256 FROM trials_upload WHERE campaign_id = {busy} ORDER BY id"
    )
    assert earlier <= {pk for pk, _ in rows}
    for pk, sha256 in rows:
        assert (server.data / "files" / sha256[:2] / sha256).read_bytes() == accepted[pk].content
    assert figures(client.result(busy)) == clean_run(folder, [accepted[pk] for pk, _ in rows])
    assert client.deliver(busy, "device", "later.csv", wind_csv("2030-01-01")) > rows[-1][0]
