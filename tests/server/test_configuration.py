"""The variables, and the files that set up the team server."""

import re
import secrets
import shutil
import stat
import subprocess
import sys
import traceback

import pytest
import yaml
from django.core.management import call_command
from django.http.request import split_domain_port, validate_host

from campaigns.errors import InputError
from moorline.settings import environment
from tests import needs
from tests.rig.servers import ROOT, Embedded, compose_file, plain_environment

REQUIRED = {
    "MOORLINE_URL": "https://moorline.example.org",
    "MOORLINE_SECRET_KEY": secrets.token_hex(32),
    "POSTGRES_PASSWORD": "made-up",
}


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("MOORLINE_LEASE_S", "soon", lambda: environment.number("MOORLINE_LEASE_S", 1)),
        ("MOORLINE_LEASE_S", "0", lambda: environment.number("MOORLINE_LEASE_S", 1)),
        ("MOORLINE_LOG_FORMAT", "xml", lambda: environment.choice("MOORLINE_LOG_FORMAT", "", "a")),
        ("MOORLINE_DATA_DIR", __file__, environment.data_folder),
    ],
)
def test_a_mistyped_variable_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        read()


SCHEMES = {
    "MOORLINE_URL": "https",
    "DATABASE_URL": "postgresql",
    "REDIS_URL": "rediss",
    "EMAIL_URL": "smtp+tls",
    "MOORLINE_S3_ENDPOINT": "https",
}
# Each of these signs ends the host's part of an address, unless it is percent-encoded.
SLIPS = ["://a:hush/x@localhost", "://a:12/hush@localhost", "://a:12?hush@localhost"]
SLIPS += ["://a:12#hush@localhost", "://a:[hush]@localhost", "://a:hush.localhost:1"]
SLIPS += [":a:hush@localhost", "x://a:hush@localhost"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, scheme + slip) for name, scheme in SCHEMES.items() for slip in SLIPS),
        ("MOORLINE_URL", "moorline.example.org"),
        ("MOORLINE_URL", "https://example.org/moorline"),
        ("MOORLINE_URL", "https://a:hush@example.org"),
        ("MOORLINE_S3_ENDPOINT", "https://a:hush@localhost"),
        ("MOORLINE_S3_ENDPOINT", "http://under_score:9000"),
        ("MOORLINE_S3_ACCESS_KEY", ""),
        ("REDIS_URL", "redis://:hush@localhost/first"),
        ("REDIS_URL", "redis://:hush@localhost?ssl_cert_reqs=required"),
        ("REDIS_URL", "rediss://:hush@localhost?ssl_cert_reqs=yes"),
        ("REDIS_URL", "rediss://:hush@localhost?ssl_ca_certs=/no/such.pem"),
        ("EMAIL_URL", "smtp://a:hush@"),
        ("EMAIL_URL", "smtp://a:hush%C3%A5@localhost"),
        ("EMAIL_URL", "smtp+ssl://a:hush@localhost?email_use_tls=1"),
    ],
)
def test_a_mistyped_address_is_named_but_never_its_password(settings_from, name, value):
    bucket = {f"MOORLINE_S3_{part}": "made-up" for part in ("BUCKET", "ACCESS_KEY", "SECRET_KEY")}
    with pytest.raises(InputError, match=name) as refusal:
        settings_from(**(bucket if "S3" in name else {}) | {name: value})
    assert "hush" not in "".join(traceback.format_exception(refusal.value))


def test_addresses_that_are_unusual_but_right_are_read(settings_from):
    read = settings_from(
        MOORLINE_URL="http://[2001:db8::1]:8000/",
        DATABASE_URL="postgresql:///moorline?user=me@office",
        EMAIL_URL=" smtp+tls://me@example.org:a%2Fb%23c@localhost:587 ",
    )
    assert validate_host(split_domain_port("[2001:db8::1]:8000")[0], read["ALLOWED_HOSTS"])
    assert read["DATABASES"]["default"]["OPTIONS"]["user"] == "me@office"
    assert (read["EMAIL_HOST_USER"], read["EMAIL_HOST_PASSWORD"]) == ("me@example.org", "a/b#c")
    assert "console" in settings_from(EMAIL_URL="consolemail://")["EMAIL_BACKEND"]


def test_each_server_makes_a_key_of_its_own_and_keeps_it(tmp_path_factory):
    one, other = tmp_path_factory.mktemp("one"), tmp_path_factory.mktemp("other")
    assert environment.secret_key(one) == environment.secret_key(one)
    assert environment.secret_key(one) != environment.secret_key(other)
    [path] = one.iterdir()
    assert sys.platform == "win32" or stat.S_IMODE(path.stat().st_mode) == 0o600


def test_the_manual_lists_every_variable():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "moorline/settings").glob("*.py"))
    read = set(re.findall(r'\("(MOORLINE_\w+|\w+_URL)"', source))
    passed = set(re.findall(r"\$\{(\w+)", (ROOT / "docker-compose.yml").read_text()))
    manual = (ROOT / "docs/operation.md").read_text("utf-8")
    assert len(read) > 10
    assert read | passed <= set(re.findall(r"`(\w+)`", manual))


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", "--check", "--dry-run")


@pytest.mark.services
def test_djangos_deployment_check_is_clean(tmp_path):
    command = [sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level=WARNING"]
    assert "no issues (0 silenced)" in Embedded(tmp_path, **REQUIRED).run(*command).stdout


def compose_config(folder, dotenv):
    """Compose's own reading of the file, for which it needs no container engine."""
    plugin = shutil.which("docker") and ["docker", "compose"]
    if not plugin or subprocess.run([*plugin, "version"], capture_output=True).returncode:
        plugin = [needs.program("docker-compose")]
    shutil.copy(ROOT / "docker-compose.yml", folder)
    (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in dotenv.items()))
    options = {"cwd": folder, "env": plain_environment(), "capture_output": True, "text": True}
    return subprocess.run([*plugin, "config"], **options)


def test_compose_accepts_the_file_and_reads_it_as_these_tests_do(tmp_path):
    config = compose_config(tmp_path, REQUIRED)
    assert config.returncode == 0, config.stderr
    theirs, ours = yaml.safe_load(config.stdout)["services"], compose_file(REQUIRED)["services"]
    workers = {"worker", "plots", "background"}
    assert set(theirs) == {"postgres", "redis", "migrate", "web", "sweeper", *workers}
    for name, service in theirs.items():
        for key in ("command", "environment"):
            assert service.get(key) == ours[name].get(key)
        assert name == "migrate" or service["healthcheck"]["test"]
        assert name == "web" or "ports" not in service


@pytest.mark.parametrize("name", REQUIRED)
def test_compose_does_not_start_without_a_required_variable(tmp_path, name):
    config = compose_config(tmp_path, REQUIRED | {name: ""})
    assert config.returncode != 0
    assert "Set it to" in config.stderr


def test_no_secret_has_a_default():
    services = compose_file(dict.fromkeys(REQUIRED, ""))["services"]
    for service in services.values():
        for name, value in service.get("environment", {}).items():
            assert not (re.search("PASSWORD|KEY", name) and value)
            assert not re.search(r"://[^@/]*:[^@/]*@", value)


def test_the_image_runs_as_a_user_who_owns_the_volume():
    last_stage = (ROOT / "Dockerfile").read_text().rpartition("FROM ")[2]
    [user] = re.findall(r"^USER (\d+)$", last_stage, re.MULTILINE)
    assert int(user) > 0
    assert f"useradd --uid {user} --create-home moorline" in last_stage
    assert re.search(r"install --directory --owner moorline .* /data", last_stage)
    assert "MOORLINE_DATA_DIR=/data" in last_stage
    assert compose_file(REQUIRED)["services"]["web"]["volumes"] == ["data:/data"]
