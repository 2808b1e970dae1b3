"""Moorline itself: the embedded server, and the team server as docker-compose.yml starts it."""

import os
import re
import secrets
import shutil
import sqlite3
import subprocess
import sys
import sysconfig
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Self

import psycopg
import requests
import yaml

from tests.rig.client import Client
from tests.rig.processes import PATIENCE_S, Process, free_port, wait_for
from tests.rig.services import PostgreSQL, Redis

ROOT = Path(__file__).resolve().parents[2]


def plain_environment() -> dict[str, str]:
    """This process's, without anything that would lead to another server's data."""
    ours = re.compile(r"MOORLINE_|DJANGO_|PG|AWS_|(DATABASE|REDIS|EMAIL)_URL$|(?i:.*_proxy)$")
    kept = {name: value for name, value in os.environ.items() if not ours.match(name)}
    return kept | {
        "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]]),
        "PYTHONPATH": str(ROOT),
        "PYTHONUTF8": "1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }


class Server(ABC):
    """A data folder, the variables that go with it, and the processes that are started on it."""

    def __init__(self, folder: Path, **variables: str) -> None:
        folder.mkdir(exist_ok=True)
        self.folder, self.data, self.port = folder, folder / "data", free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment = plain_environment() | {"MOORLINE_DATA_DIR": str(self.data)} | variables
        self.processes: list[Process] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def kill(self) -> None:
        for process in self.processes:
            process.kill()

    def provision(self, trials: int) -> tuple[Client, list[int]]:
        """The cast of the tests, the owner's client, and the ids of that many empty trials."""
        output = self.run(sys.executable, "-m", "tests.rig.provision", str(trials)).stdout
        token, *ids = output.split()
        return Client(self.url, token), [int(pk) for pk in ids]

    @abstractmethod
    def query(self, statement: str) -> list[tuple[Any, ...]]: ...

    def wait_until_idle(self) -> None:
        unfinished = (
            "SELECT 1 FROM jobs_job WHERE state IN ('queued', 'running') AND kind <> 'draw'"
        )
        wait_for(lambda: not self.query(unfinished), "the jobs to end")

    def run(self, *command: str | Path, status: int = 0) -> subprocess.CompletedProcess[str]:
        """Run a command to its end, which must be with this status."""
        done = subprocess.run(
            command,
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE_S,
        )
        assert done.returncode == status, f"{done.returncode}: {done.stdout}\n{done.stderr}"
        return done

    def launch(self, name: str, command: Sequence[str | Path]) -> Process:
        log = self.folder / f"{name}-{len(self.processes)}.log"
        self.processes.append(Process(command, log, env=self.environment, cwd=self.folder))
        return self.processes[-1]

    def readiness(self) -> dict[str, str]:
        """The state of each part, or nothing while the web server is down."""
        with suppress(requests.RequestException):
            return dict(Client(self.url).get("/readyz").json()["parts"])
        return {}

    def is_ready(self) -> bool:
        return set(self.readiness().values()) == {"ok"}


class Embedded(Server):
    def start(self, *options: str) -> None:
        self.serve = self.launch("serve", ["moorline", "serve", f"--port={self.port}", *options])
        self.serve.wait_for(self.is_ready, "the server was ready")

    def query(self, statement: str) -> list[tuple[Any, ...]]:
        with closing(
            sqlite3.connect(
                self.data / "moorline.sqlite3", timeout=PATIENCE_S, isolation_level=None
            )
        ) as database:
            return database.execute(statement).fetchall()

    def wipe(self) -> None:
        self.kill()
        shutil.rmtree(self.data)


class Team(Server):
    """Commands and variables are the compose file's. Only the addresses are this machine's."""

    def __init__(self, folder: Path, postgresql: PostgreSQL, redis: Redis, **dotenv: str) -> None:
        super().__init__(folder)
        required = {
            "MOORLINE_URL": self.url,
            "MOORLINE_SECRET_KEY": secrets.token_hex(32),
            "POSTGRES_PASSWORD": postgresql.password,
        }
        self.services = compose_file(required | dotenv)["services"]
        self.postgresql, self.redis = postgresql, redis
        self.database = postgresql.new_database()
        variables = self.services["web"]["environment"]
        address = self.database.rpartition("@")[2]
        self.environment |= dotenv | variables
        self.environment |= {
            "DATABASE_URL": variables["DATABASE_URL"].replace("postgres:5432/moorline", address),
            "REDIS_URL": variables["REDIS_URL"].replace("redis:6379", f"127.0.0.1:{redis.port}"),
            "MOORLINE_BIND": f"127.0.0.1:{self.port}",
        }

    def migrate(self) -> None:
        self.run(*self.services["migrate"]["command"])

    def up(self, service: str) -> Process:
        return self.launch(service, self.services[service]["command"])

    def start(self) -> None:
        parts = map(self.up, ("web", "worker", "plots", "background", "sweeper"))
        self.web, self.worker, self.plots, self.background, self.sweeper = parts
        self.web.wait_for(self.is_ready, "the server was ready")

    def query(self, statement: str) -> list[tuple[Any, ...]]:
        with psycopg.connect(self.database) as database:
            return database.execute(statement).fetchall()

    def wipe(self) -> None:
        self.kill()
        shutil.rmtree(self.data)
        self.redis.client.flushall()
        with psycopg.connect(self.database) as database:
            database.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")


def compose_file(dotenv: Mapping[str, str]) -> dict[str, Any]:
    def value(match: re.Match[str]) -> str:
        name, operator, rest = match.groups()
        return dotenv[name] if operator == "?" else dotenv.get(name, rest)

    def filled(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: filled(inner) for key, inner in node.items()}
        return re.sub(r"\$\{(\w+):([-?])(.*?)}", value, node) if isinstance(node, str) else node

    return dict(filled(yaml.safe_load((ROOT / "docker-compose.yml").read_text())))
