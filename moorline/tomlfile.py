"""A TOML file as people save it, with errors that name its line."""

import re
import tomllib
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Any

from campaigns.analysis.settings.parse import KeyPath, Model, SettingsError, describe, validate
from campaigns.errors import InputError
from campaigns.readers.encoding import to_utf8


class TomlFile:
    """In `data`, a bare date has become the start of that day in UTC."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = _read_text(path)
        try:
            self.data: dict[str, Any] = _with_midnights(tomllib.loads(self._text))
        except tomllib.TOMLDecodeError as error:
            cause, _, place = str(error).partition(" (at ")
            if re.search("escape|hex value", cause, re.IGNORECASE):
                cause += "; write paths with / or between single quotes"
            found = re.match(r"line (\d+)", place)
            line = int(found[1]) if found else len(self._text.splitlines())
            if "\N{NO-BREAK SPACE}" in "".join(self._text.splitlines()[line - 1 : line]):
                cause += "; the line holds a no-break space, so type its spaces again"
            raise InputError(f"is not valid TOML: {cause}", file=str(path), line=line) from None

    def validate(self, model: type[Model]) -> Model:
        try:
            return validate(model, self.data)
        except SettingsError as error:
            line = _line_of(error.problems[0][0], self._text)
            raise InputError(error.cause, file=str(self.path), line=line) from None

    def error(self, keys: KeyPath, cause: str) -> InputError:
        line = _line_of(keys, self._text)
        return InputError(describe(keys, cause), file=str(self.path), line=line)

    def table(self, *keys: str) -> dict[str, Any]:
        """The table under these keys, or an empty one."""
        data = self.data
        for key in keys:
            found = data.get(key)
            data = found if isinstance(found, dict) else {}
        return data


def _read_text(path: Path) -> str:
    try:
        return to_utf8(path.read_bytes(), str(path)).decode()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=str(path)) from None


def _with_midnights(value: Any) -> Any:
    """A copy in which a bare date means the start of that day in UTC."""
    if isinstance(value, dict):
        return {key: _with_midnights(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_midnights(item) for item in value]
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time(), UTC)
    return value


def _line_of(keys: KeyPath, text: str) -> int | None:
    """The line that sets a key, or else the nearest table above it."""
    table: KeyPath = ()
    seen: dict[KeyPath, int] = {}
    best: tuple[int, int | None] = (0, None)
    for number, line in enumerate(text.splitlines(), start=1):
        if header := re.match(r"\s*(\[\[?)([^\]=,]+)\]\]?\s*(#.*)?$", line):
            table = here = _split(header[2])
            if header[1] == "[[":
                seen[table] = seen.get(table, -1) + 1
                table = here = (*table, seen[table])
        elif key := re.match(r"""\s*((?:[\w. -]|"[^"]*"|'[^']*')+)=""", line):
            here = (*table, *_split(key[1]))
        else:
            continue
        depth = min(len(here), len(keys))
        if here[:depth] == keys[:depth] and depth > best[0]:
            best = (depth, number)
    return best[1]


def _split(dotted: str) -> KeyPath:
    return tuple(part.strip("\"'") for part in re.findall(r""""[^"]*"|'[^']*'|[\w-]+""", dotted))
