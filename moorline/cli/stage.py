"""`moorline stage`: judge a dossier file, with no database."""

import json
import textwrap
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import click
from pydantic import Field, StringConstraints, ValidationInfo, field_validator

from campaigns.readers.schema import Strict, UtcTime
from kpis.maturity.evidence import Dossier, Evidence, Meets, Purpose
from kpis.maturity.stages import Judgement, judge, stage_name
from moorline.cli.common import warn
from moorline.tomlfile import TomlFile

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class _Campaign(Strict):
    name: str = ""
    purposes: tuple[Purpose, ...]
    unit: Name
    site: Name
    start: UtcTime
    end: UtcTime
    top_height_m: float | None = Field(None, gt=0, strict=True)
    meets: Meets = "none"
    onshore_verified: bool = False
    metocean_documented: bool = False
    signed: bool = False
    published: bool = False
    logistics: bool = False
    shorter_accepted: bool = False

    @field_validator("end")
    @classmethod
    def _follows_start(cls, end: datetime, known: ValidationInfo) -> datetime:
        if "start" in known.data and end <= known.data["start"]:
            raise ValueError("must lie after start")
        return end

    @field_validator("purposes")
    @classmethod
    def _has_a_purpose(cls, purposes: tuple[Purpose, ...]) -> tuple[Purpose, ...]:
        if not purposes:
            raise ValueError("must name at least one purpose")
        return purposes

    def evidence(self, number: int) -> Evidence:
        name = self.name or f"{self.unit} at {self.site} from {self.start:%Y-%m-%d}"
        return Evidence(key=str(number), name=name, **self.model_dump(exclude={"name"}))


class _DossierFile(Strict):
    format: Literal[1] = 1
    name: str = ""
    proven_lidar: bool = False
    classification_consistent: bool = False
    campaigns: tuple[_Campaign, ...] = ()


@click.command()
@click.argument("dossier", metavar="DOSSIER.toml", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the judgement as JSON.")
def command(dossier: Path, as_json: bool) -> None:
    """Judge a maturity dossier by the Roadmap, and say what is missing.

    Dates may lie in the future, so that a plan can be tried.
    """
    file = TomlFile(dossier).validate(_DossierFile)
    campaigns = tuple(each.evidence(number) for number, each in enumerate(file.campaigns, start=1))
    judgement = judge(Dossier(file.proven_lidar, file.classification_consistent, campaigns))
    warn(*judgement.warnings)
    if as_json:
        click.echo(json.dumps({"format": 1, **asdict(judgement)}, indent=2))
    else:
        click.echo(_text(file.name or dossier.stem, judgement))


def _text(name: str, judgement: Judgement) -> str:
    lines = [f"{name}: {stage_name(judgement.stage)}"]
    for stage in (1, 2, 3):
        lines += ["", stage_name(stage)]
        for each in (r for r in judgement.requirements if r.stage == stage):
            state = "met" if each.met else "MISSING"
            lines.append(f"  {state:<7} {each.have:>2} of {each.need:<2}  {each.title}")
            notes = [] if each.met and not each.filled_by else [each.summary]
            notes += [] if each.met else [f"{miss.name}: {miss.why}." for miss in each.near_misses]
            lines += [_wrapped(note, " " * 20) for note in notes]
    if judgement.remaining:
        lines += ["", "What remains for Stage 3"]
        lines += [_wrapped(step, f"  {n}. ") for n, step in enumerate(judgement.remaining, start=1)]
    return "\n".join(lines)


def _wrapped(text: str, lead: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )
