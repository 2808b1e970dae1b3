"""The manual's links lead somewhere, and its commands and examples work."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from django.core.management import get_commands, load_command_class

from moorline.cli import COMMANDS, main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.S | re.M)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True) for line in lines if line.startswith("moorline ")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run(words, folder):
    done = subprocess.run(
        [sys.executable, "-m", *words], cwd=folder, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, (words, done.stderr)
    return done.stdout


@each_page
def test_every_link_leads_to_a_file_and_heading(page):
    for path, _, anchor in (link.partition("#") for link in re.findall(r"\]\((.*?)\)", text(page))):
        if not path.startswith("http"):
            target = page.parent / path if path else page
            assert target.exists(), path
            assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text(PAGES[0])] == []


def test_every_command_is_in_the_manual():
    manual = "".join(map(text, PAGES))
    assert [name for name in COMMANDS if f"moorline {name}" not in manual] == []


def test_every_flag_in_an_example_exists():
    examples = [words for page in PAGES for words in commands(page)]
    assert len(examples) > 15
    for _, name, *rest in examples:
        command = main.get_command(None, name)
        command = getattr(command, "commands", {}).get(rest[0], command) if rest else command
        known = {flag for parameter in command.params for flag in parameter.opts}
        if name == "manage":
            parser = load_command_class(get_commands()[rest[0]], rest[0]).create_parser("", "")
            known = set(re.findall(r"--[\w-]+", parser.format_help()))
        assert {word.split("=")[0] for word in rest if word.startswith("--")} <= known, name


def test_the_trial_files_examples_are_valid_together():
    import moorline

    settings = tomllib.loads("".join(blocks("trial-file.md", "toml")[:-1]))
    for side in ("device", "reference"):
        del settings[side]["files"]
    assert len(moorline.parse_settings(settings).events) == 2
    own = moorline.parse_settings(tomllib.loads(blocks("trial-file.md", "toml")[-1]))
    assert own.profile.name == "tender-2026"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MOORLINE_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("PYTHONUTF8", "1")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_tutorial_and_the_python_example(folder, capsys):
    printed = {words[1]: run(words, folder) for words in commands("tutorial.md")}
    assert "Stage 2: pass" in printed["verify"] and "Stage 3: fail" in printed["verify"]
    assert "withheld" in printed["verify"] and "identical" in printed["reproduce"]
    assert printed["import"].split()[-1] == "1"
    exec(blocks("python.md", "python")[0], {})
    slopes = [float(line.split()[1]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert slopes == pytest.approx([1.025] * 7, abs=0.003)


def test_the_example_of_motion_compensation(folder):
    (*example, _, _, _), *rest = commands("turbulence.md")
    run(example, folder)
    compensated, _ = (run(words, folder / "try") for words in rest)
    # Twelve intervals, with a gap planted in one.
    assert (compensated.count(",compensated,"), compensated.count(",motion_gap,")) == (11, 1)
    assert (folder / "try" / "report" / "report.pdf").exists()
