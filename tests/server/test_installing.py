"""Moorline as users install it. Its dependencies are borrowed from this environment."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests import needs
from tests.rig.client import Client
from tests.rig.servers import ROOT, Embedded

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PACKAGES = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def run(*command):
    subprocess.run(command, check=True)


def files_in(root):
    paths = (path for package in PACKAGES for path in (root / package).rglob("*") if path.is_file())
    return {
        path.relative_to(root)
        for path in paths
        if "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """Of a new repository, so that work which is not yet committed is tested too."""
    git = [needs.program("git"), f"--git-dir={folder / 'origin.git'}"]
    run(*git, "init", "--quiet", "--bare")
    git += ["-C", ROOT, f"--work-tree={ROOT}", "-c", "user.name=Test", "-c", "user.email=t@t.test"]
    run(*git, "add", "--all")
    run(*git, "commit", "--quiet", "--no-gpg-sign", "--no-verify", "--message=Test")
    return f"git+{(folder / 'origin.git').as_uri()}"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Both installs serve one data folder, since the demo takes a while to load."""
    with Embedded(tmp_path_factory.mktemp("installed")) as server:
        yield server


@pytest.mark.services
@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_serves_the_demo_with_styles_and_plots(source, server, tmp_path):
    target = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", *OFFLINE, "--no-compile", "--target", target]
    run(*install, source(tmp_path))
    assert files_in(target) == files_in(ROOT)
    server.kill()
    server.environment["PYTHONPATH"] = str(target)
    found = server.run(sys.executable, "-c", "import frontend; print(frontend.__file__)").stdout
    assert found.startswith(str(target))
    command = [next(target.glob("[bS]*/moorline*")), "serve", "--demo", f"--port={server.port}"]
    server.launch("serve", command).wait_for(server.is_ready, "the demo was served")

    welcomes = "".join(process.output() for process in server.processes)
    accounts = re.findall(r"User: (\S+) +Password: (\S+)", welcomes)
    assert len(accounts) == len(dict(accounts)) > 1, "passwords are shown only at the first start"
    browser = Client(server.url)
    browser.sign_in(*accounts[0])
    trial = re.search(r'href="(/trials/\d+/)"', browser.get("/trials/").text)[1]
    pages = "".join(browser.get(path).text for path in (f"{trial}availability/", "/admin/"))
    assert "data-plot" in pages
    assets = set(re.findall(r'="(/(?:static|assets)/[^"]+)"', pages))
    for name in ("moorline.css", "admin.css", "plotly"):
        assert any(name in asset for asset in assets)
    assert {asset: browser.get(asset).status_code for asset in assets} == dict.fromkeys(assets, 200)


def installed_by(requirements):
    found, waiting = set(), [Requirement(line) for line in requirements]
    while waiting:
        wanted = waiting.pop()
        if (name := canonicalize_name(wanted.name)) in found:
            continue
        found.add(name)
        for inner in map(Requirement, metadata.requires(name) or ()):
            extras = ["", *wanted.extras]
            if not inner.marker or any(inner.marker.evaluate({"extra": e}) for e in extras):
                waiting.append(inner)
    return found


def test_the_constraints_pin_every_dependency_within_its_range():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    pinned = {
        pin.name: next(iter(pin.specifier)).version
        for pin in pins
        if not pin.marker or pin.marker.evaluate()
    }
    extras = PROJECT["project"]["optional-dependencies"]
    declared = [*PROJECT["project"]["dependencies"], *extras["server"], *extras["dev"]]
    for wanted in map(Requirement, declared):
        if wanted.name != "moorline" and (not wanted.marker or wanted.marker.evaluate()):
            assert pinned[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_a_plain_install_brings_all_that_the_code_imports():
    brought = installed_by(PROJECT["project"]["dependencies"])
    provided = {
        module
        for module, names in metadata.packages_distributions().items()
        if brought & set(map(canonicalize_name, names))
    }
    # `compression` came with Python 3.14, and its backport is not installed there.
    known = (
        provided | sys.stdlib_module_names | {*PACKAGES, "_typeshed", "compression", "backports"}
    )
    sources = (path for path in files_in(ROOT) if path.suffix == ".py")
    lacking = {path.as_posix() for path in sources if set(imports_of(ROOT / path)) - known}
    assert lacking == {"campaigns/storage/s3.py"}, "only a bucket may need the server extra"
