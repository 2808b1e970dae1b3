"""The trial file: settings in TOML, with paths to the files that they concern."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from campaigns.analysis.case import Case
from campaigns.analysis.links import SISTER, STAGE_ONE, unit_link
from campaigns.analysis.settings.parse import KeyPath
from campaigns.analysis.settings.trial import TrialSettings
from campaigns.analysis.uncertainty.bin_tables import read_bin_table, read_reference_table
from campaigns.errors import InputError
from campaigns.readers.files.originals import Original, find_files, from_path
from moorline.tomlfile import TomlFile

_REFERENCE = ("uncertainty", "reference")


class _Sister(NamedTuple):
    keys: KeyPath
    path: Path
    fills: bool
    mutual: bool


def load_case(path: Path | str) -> Case:
    """Read a trial file and those that it names. Raises InputError for bad input."""
    return _load(Path(path), later_stages=())


@contextmanager
def naming_file(trial: Path) -> Iterator[None]:
    """Put bad input that names no file down to the trial file."""
    try:
        yield
    except InputError as error:
        raise error if error.file else InputError(error.cause, file=str(trial)) from None


def _load(path: Path, later_stages: tuple[Path, ...], *, lending: bool = False) -> Case:
    """A sister is `lending` what it measured, so its own sister is not read."""
    file, chain = TomlFile(path), (*later_stages, path.resolve())
    if not isinstance(file.data.pop("report", {}), dict):
        raise file.error(("report",), "should be a table, headed [report]")
    file.data.setdefault("name", path.stem)
    patterns = {side: _take_patterns(file, side) for side in ("device", "reference")}
    _take_tables(file)
    calibrations = _take_calibrations(file)
    sister = _take_sister(file)
    if lending:
        file.data["fill"] = False
    settings = file.validate(TrialSettings)
    if changed := [side for side in patterns if file.table(side).get("sensor_changes")]:
        cause = "needs a server's fleet; describe the whole cup under sensors"
        raise file.error((changed[0], "sensor_changes"), cause)
    if settings.bins and any(patterns.values()):
        raise file.error(("bins",), "stands in for both series; leave out either it or the files")
    if not (settings.bins or patterns["device"]):
        raise file.error(("device", "files"), 'is required, such as files = ["buoy/*.sta"]')
    if settings.reference and not (settings.bins or patterns["reference"]):
        cause = "is required; leave out [reference] for availability alone"
        raise file.error(("reference", "files"), cause)
    if STAGE_ONE in calibrations and settings.uncertainty.reference.is_stated:
        raise file.error(_REFERENCE, "give only one of constant_pct, table, cup and trial")
    for keys, earlier in calibrations.values():
        if earlier.resolve() in chain:
            raise file.error(
                keys, f"the references form a loop: {earlier.name} rests on this trial"
            )
    if sister and (settings.reference or settings.bins):
        raise file.error(sister.keys, "only a deployment has a sister; a trial has its reference")
    device, reference = (_find(file, side, found) for side, found in patterns.items())
    links = {link: _load(earlier, chain) for link, (_, earlier) in calibrations.items()}
    if sister and not lending:
        _refuse_loop(file, sister)
        links[SISTER] = _load(sister.path, (), lending=True)
    return Case(settings, device, reference, links)


def _take_calibrations(file: TomlFile) -> dict[str, tuple[KeyPath, Path]]:
    """By link, the keys that name an earlier trial, and its file."""
    tables: dict[str, tuple[KeyPath, dict[str, Any]]] = {
        STAGE_ONE: (_REFERENCE, file.table(*_REFERENCE))
    }
    units = file.data.get("units")
    for position, unit in enumerate(units if isinstance(units, list) else ()):
        if isinstance(unit, dict):
            if "trial" in unit and "constant_pct" in unit:
                raise file.error(("units", position), "give only one of constant_pct and trial")
            tables[unit_link(position)] = ("units", position), unit
    return {
        link: ((*keys, "trial"), path)
        for link, (keys, table) in tables.items()
        if (path := _path(file, (*keys, "trial"), table.pop("trial", None)))
    }


def _take_sister(file: TomlFile) -> _Sister | None:
    """[sister] compares, and [fill] fills too. Of the two, the settings keep only `fill`."""
    named = [key for key in ("sister", "fill") if key in file.data]
    if not named:
        return None
    key, fills = named[-1], named[-1] == "fill"
    if named[1:]:
        raise file.error(("sister",), "[fill] compares the two buoys as well; leave out [sister]")
    table = file.data.pop(key)
    path = isinstance(table, dict) and _path(file, (key, "trial"), table.pop("trial", None))
    if not path:
        raise file.error((key,), f'should be a table, headed [{key}], with trial = "sister.toml"')
    mutual = table.pop("mutual", False) if fills else False
    if not isinstance(mutual, bool):
        raise file.error((key, "mutual"), "should be true or false")
    if table:
        raise file.error((key, next(iter(table))), "unknown key")
    file.data["fill"] = fills
    return _Sister((key, "trial"), path, fills, mutual)


def _refuse_loop(file: TomlFile, sister: _Sister) -> None:
    """Two buoys may fill each other's gaps once that is confirmed. No longer loop is allowed."""
    own, passed = file.path.resolve(), [file.path]
    if sister.path.resolve() == own:
        raise file.error(sister.keys, "the sisters form a loop: a buoy cannot be its own sister")
    step: _Sister | None = sister
    while step and step.fills and step.path.resolve() not in map(Path.resolve, passed):
        passed.append(step.path)
        step = _take_sister(TomlFile(step.path))
    if not (step and step.fills and step.path.resolve() == own):
        return
    loop = " fills from ".join(path.name for path in (*passed, file.path))
    if len(passed) > 2:
        raise file.error(sister.keys, f"the sisters form a loop: {loop}")
    if not (sister.mutual or step.mutual):
        raise file.error(
            sister.keys,
            f"the sisters form a loop: {loop}. If each is to fill the other, add mutual = true. "
            "Only measured records are lent, but the two filled series are then not independent",
        )


def _take_patterns(file: TomlFile, side: str) -> list[str]:
    files = file.table(side).pop("files", [])
    files = [files] if isinstance(files, str) else files
    if not isinstance(files, list) or not all(isinstance(f, str) and f for f in files):
        raise file.error((side, "files"), 'should be a list of paths, such as ["data/*.csv"]')
    return files


def _find(file: TomlFile, side: str, patterns: list[str]) -> tuple[Original, ...]:
    try:
        return _without_outer_folders(find_files(patterns, file.path.parent))
    except InputError as error:
        raise file.error((side, "files"), str(error)) from None


def _without_outer_folders(files: list[Original]) -> tuple[Original, ...]:
    """Names reach reports and bundles, so those outside the trial's folder lose what they share."""
    paths = {file: Path(file.name) for file in files}
    outer = {file: p.parts for file, p in paths.items() if p.anchor or ".." in p.parts}
    folders = [parts[:-1] for parts in outer.values()]
    shared = sum(1 for _ in takewhile(lambda at: len(set(at)) == 1, zip(*folders, strict=False)))
    return tuple(
        replace(file, name="/".join(outer[file][shared:])) if file in outer else file
        for file in files
    )


def _take_path(file: TomlFile, *keys: str) -> Path | None:
    return _path(file, keys, file.table(*keys[:-1]).pop(keys[-1], None))


def _path(file: TomlFile, keys: KeyPath, written: object) -> Path | None:
    if written is None:
        return None
    if not isinstance(written, str):
        raise file.error(keys, "should be a path")
    if not (path := file.path.parent / written).is_file():
        raise file.error(keys, f"there is no file {written}")
    return path


def _take_tables(file: TomlFile) -> None:
    """Replace the paths of a bin table and of a reference table with their rows."""
    if isinstance(file.data.get("bins"), str) and (path := _take_path(file, "bins")):
        file.data["bins"] = read_bin_table(from_path(path))
        file.data.setdefault("uncertainty", {})
        file.table("uncertainty").setdefault("source", path.name)
    reference = file.table(*_REFERENCE)
    if isinstance(reference.get("table"), str) and (path := _take_path(file, *_REFERENCE, "table")):
        reference["table"] = read_reference_table(from_path(path))
        reference.setdefault("source", path.name)
