"""What changed between two runs: in the inputs, in the settings, and in the figures."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from campaigns.analysis.result.trial import HeightResult, Result
from campaigns.analysis.result.verdicts import Check
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.wording import STAGE_LABELS, check_label, count_text
from campaigns.presentation.blocks import capital, moment, number
from campaigns.readers.series import Source
from campaigns.reports.differences import differences, is_noise
from campaigns.reports.labels import key_label
from kpis.catalogue import KPIS
from kpis.criteria import STAGES

Value = int | float | str | None
Analysis = tuple[TrialSettings, Result]
LINES_SHOWN = 5
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)\S*")
_KEYWORD = re.compile(r"[a-z]+(_[a-z]+)+")


@dataclass(frozen=True)
class InputChange:
    """`side` is `device`, `reference`, `stage one` or `sister`."""

    side: str
    change: Literal["added", "removed", "replaced", "reordered"]
    name: str
    sha256: str = ""

    def __str__(self) -> str:
        if self.side == "stage one":
            return f"The figures that stage one hands down were {self.change}."
        if self.side == "sister":
            return f"The comparison with the sister buoy was {self.change}."
        if self.change == "reordered":
            return f"The {self.side}’s files are in another order."
        return f"The {self.side}’s file {self.name} was {self.change}."


@dataclass(frozen=True)
class SettingChange:
    """`before` is None for an entry that was added or unset, `after` for one that was removed."""

    key: str
    before: Any
    after: Any

    @property
    def texts(self) -> tuple[str, str]:
        """Both values, rounded unless that would make them read the same."""
        for digits in (3, 6, 15):
            old, new = _setting_text(self.before, digits), _setting_text(self.after, digits)
            if old != new:
                break
        return old, new

    def __str__(self) -> str:
        label = capital(" › ".join(map(key_label, self.key.split("."))))
        old, new = self.texts
        if self.before is None:
            return f"Added to the settings under “{label}”: {new}."
        if self.after is None:
            return f"Removed from the settings under “{label}”: {old}."
        return f"The setting “{label}” was {old} and is now {new}."


@dataclass(frozen=True)
class Move:
    """A figure or verdict that differs. `states` are those of its checks, where these differ."""

    height_m: float | None
    label: str
    before: Value
    after: Value
    unit: str = ""
    digits: int = 3
    states: str = ""

    @property
    def texts(self) -> tuple[str, str]:
        """Both values, with as many digits as it takes to tell them apart."""
        for digits in range(self.digits, 13):
            old, new = (
                value
                if isinstance(value, str)
                else number(value, digits) + ("" if value is None else self.unit)
                for value in (self.before, self.after)
            )
            if old != new or self.before == self.after:
                break
        return old, new

    def sentence(self, form: str = "was {old} and is now {new}") -> str:
        where = "" if self.height_m is None else f" at {self.height_m:g} m"
        old, new = (
            "not assessed" if value is None else f"“{text}”" if isinstance(value, str) else text
            for value, text in zip((self.before, self.after), self.texts, strict=True)
        )
        return f"{capital(self.label)}{where} {form.format(old=old, new=new)}."

    def __str__(self) -> str:
        return self.sentence()


@dataclass(frozen=True)
class RunChanges:
    """`results_differ` covers the whole of both results, and not the KPIs alone."""

    inputs: tuple[InputChange, ...]
    settings: tuple[SettingChange, ...]
    verdicts: tuple[Move, ...]
    kpis: tuple[Move, ...]
    software: tuple[str, str]
    results_differ: bool

    @property
    def changed(self) -> bool:
        return bool(self.inputs or self.settings or self.results_differ)

    @property
    def headline(self) -> str:
        if not self.changed:
            return "Inputs, settings and result are the same."
        counts = {"input": self.inputs, "setting": self.settings}
        causes = " and ".join(count_text(len(of), noun) for noun, of in counts.items() if of)
        moved = count_text(len(self.kpis), "figure") if self.kpis else "no KPI"
        overall = [str(move) for move in self.verdicts if move.height_m is None]
        verdict = " ".join(overall) or "The overall verdict is the same."
        return f"{causes or 'No input or setting'} changed, and {moved} moved. {verdict}"

    def lines(self) -> list[str]:
        """A short account, which is empty only if nothing changed."""
        lines = []
        overall = [move for move in self.verdicts if move.height_m is None]
        groups = {"input": self.inputs, "setting": self.settings, "verdict": overall}
        for noun, changes in groups.items():
            lines += [str(change) for change in changes[:LINES_SHOWN]]
            if more := changes[LINES_SHOWN:]:
                lines.append(f"{count_text(len(more), f'more {noun}')} changed.")
        if self.kpis:
            lines += [str(move) for move in self.kpis if move.states][:LINES_SHOWN]
            lines.append(f"In all, {count_text(len(self.kpis), 'figure')} moved.")
        elif self.results_differ:
            lines.append("No KPI moved, but other parts of the result differ.")
        return lines


def compare_runs(before: Analysis, after: Analysis) -> RunChanges:
    """Each run is its settings and its result. The time of a run alone is no change.

    Neither are alarms and their thresholds, which are about the buoy's upkeep and move no figure.
    """
    (old_settings, old), (new_settings, new) = before, after
    settings = (
        each.without_unit_serials().model_dump(mode="json", exclude={"as_of", "alarms"})
        for each in (old_settings, new_settings)
    )
    left_out = {"software", "alarms", "health"}
    results = (each.model_dump(mode="json", exclude=left_out) for each in (old, new))
    old_document, new_document = results
    old_keys, new_keys = settings
    return RunChanges(
        inputs=tuple(_inputs(old, new)),
        settings=tuple(_settings(old_keys, new_keys, "")),
        verdicts=_moves(_verdicts(old), _verdicts(new)),
        kpis=_moves(_figures(old), _figures(new)),
        software=(old.software, new.software),
        results_differ=any(not d.is_noise for d in differences(old_document, new_document)),
    )


def result_moves(old: Result, new: Result) -> tuple[Move, ...]:
    """The verdicts, and then the figures, that differ between two results."""
    return _moves(_verdicts(old), _verdicts(new)) + _moves(_figures(old), _figures(new))


def _inputs(old: Result, new: Result) -> Iterator[InputChange]:
    for side in ("device", "reference"):
        before, after = (s.sources if (s := getattr(r, side)) else () for r in (old, new))
        yield from _files(side, before, after)
    taken = _taken_from_others(old), _taken_from_others(new)
    for source in taken[0]:
        was, now = (each[source] for each in taken)
        if any(not difference.is_noise for difference in differences(was, now)):
            change: Any = "replaced" if was and now else "added" if now else "removed"
            yield InputChange(source, change, "the figures handed down")


def _taken_from_others(result: Result) -> dict[str, Any]:
    handed = [each.model_dump() for each in result.handed_down.values()]
    sister = result.sister.model_dump(mode="json", include={"heights"}) if result.sister else None
    return {"stage one": handed, "sister": sister}


def _files(
    side: str, before: tuple[Source, ...], after: tuple[Source, ...]
) -> Iterator[InputChange]:
    old, new = ({source.sha256: source.name for source in each} for each in (before, after))
    gone = {sha256: name for sha256, name in old.items() if sha256 not in new}
    come = {sha256: name for sha256, name in new.items() if sha256 not in old}
    replaced = set(gone.values()) & set(come.values())
    for sha256, name in come.items():
        yield InputChange(side, "replaced" if name in replaced else "added", name, sha256)
    for sha256, name in gone.items():
        if name not in replaced:
            yield InputChange(side, "removed", name, sha256)
    if [s for s in old if s in new] != [s for s in new if s in old]:
        yield InputChange(side, "reordered", "the files")


def _settings(old: Any, new: Any, key: str) -> Iterator[SettingChange]:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _settings(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(old, list) and isinstance(new, list):
        entries = [SettingChange(key, entry, None) for entry in old if entry not in new]
        entries += [SettingChange(key, None, entry) for entry in new if entry not in old]
        yield from entries or [SettingChange(key, old, new)]
    else:
        yield SettingChange(key, old, new)


def _setting_text(value: Any, digits: int) -> str:
    match value:
        case None | "" | []:
            return "empty"
        case dict():
            stated = {key: each for key, each in value.items() if each not in (None, "", [])}
            return ", ".join(
                f"{key_label(key)} {_setting_text(each, digits)}" for key, each in stated.items()
            )
        case list():
            return ", ".join(_setting_text(each, digits) for each in value)
        case bool():
            return "on" if value else "off"
        case str() if found := _MOMENT.fullmatch(value):
            return f"{found[1]} {found[2]}"
        case str():
            return f"“{value.replace('_', ' ') if _KEYWORD.fullmatch(value) else value}”"
        case _:
            return f"{round(value, digits):z.15g}".replace("-", "−")


@dataclass(frozen=True)
class _Reading:
    value: Value
    unit: str = ""
    digits: int = 3
    states: dict[str, str] = field(default_factory=dict)


Readings = dict[tuple[float | None, str], _Reading]


def _moves(old: Readings, new: Readings) -> tuple[Move, ...]:
    moves = []
    for key, any_reading in (old | new).items():
        was, now = (each.get(key, _Reading(None)) for each in (old, new))
        states = "; ".join(
            f"{stage}: {was.states.get(stage, '–')} → {now.states.get(stage, '–')}"
            for stage in was.states | now.states
            if was.states.get(stage) != now.states.get(stage)
        )
        if states or not (was.value == now.value or is_noise(was.value, now.value)):
            moves.append(
                Move(*key, was.value, now.value, any_reading.unit, any_reading.digits, states)
            )
    return tuple(moves)


def _verdicts(result: Result) -> Readings:
    readings: Readings = {}
    for stage, label in STAGE_LABELS.items():
        readings[None, f"{label} verdict"] = _Reading(result.verdict.of(stage))
        for height in result.heights:
            verdict = height.verdict.of(stage) if height.judged else "not judged"
            readings[height.height_m, f"{label} verdict"] = _Reading(verdict)
    for ti in result.ti_verdicts:
        readings[None, f"verdict on the {ti.series} TI ({ti.level})"] = _Reading(ti.verdict)
    return readings


def _figures(result: Result) -> Readings:
    readings: Readings = {}
    if result.period:
        readings[None, "assessed to"] = _Reading(moment(result.period.assessed_to))
    for height in result.heights:
        readings |= {(height.height_m, label): each for label, each in _at_height(height)}
    return readings


def _at_height(height: HeightResult) -> Iterator[tuple[str, _Reading]]:
    checks: dict[str, list[Check]] = {}
    for check in sorted(height.checks, key=lambda check: STAGES.index(check.stage)):
        checks.setdefault(check_label(check), []).append(check)
    for label, (first, *others) in checks.items():
        states = {STAGE_LABELS[check.stage]: str(check.state) for check in (first, *others)}
        yield label, _Reading(first.value, KPIS[first.kpi].suffix, KPIS[first.kpi].digits, states)
    if height.speed and (fit := height.speed.all or height.speed.mid):
        yield "pairs compared", _Reading(fit.n, digits=0)
    if found := height.uncertainty:
        figure = found.yield_figure.u_pct if found.yield_figure else "withheld"
        yield "uncertainty for a yield study", _Reading(figure, " %", 2)
        yield "invalid uncertainty bins", _Reading(found.invalid_bins, digits=0)
    if height.ti and (bias := height.ti.average.mbe) is not None:
        yield "mean TI bias", _Reading(100 * bias, " points", 2)
