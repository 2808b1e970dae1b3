"""Editing parts of a pydantic model in a form, with lists of models as rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django import forms
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from campaigns.analysis.settings.faults import cause_of
from campaigns.reports.labels import fault_sentence
from frontend.forms.schema import Words, field_for, is_optional, label_of, model_of, row_model_of

Model = TypeVar("Model", bound=BaseModel)
Path = tuple[str, ...]
MAX_ROWS = 2000


@dataclass(frozen=True)
class Section:
    """A titled group of fields, each named by its dotted path from the model.

    A path to a nested model stands for all its fields, and one to a list of models for rows.
    """

    title: str
    paths: Sequence[str]
    note: str = ""


class Rows:
    """A list of models, one row each. Blank rows are left out."""

    def __init__(
        self,
        path: Path,
        info: FieldInfo,
        model: type[BaseModel],
        initial: Sequence[dict[str, Any]],
        data: QueryDict | None,
        words: Words,
    ) -> None:
        self.prefix = ".".join(path)
        self.label = label_of(path[-1], info, words)
        self.help_text = words.get(f"{path[-1]}?", info.description or "")
        self.model = model
        fields = {name: field_for(name, part, words) for name, part in model.model_fields.items()}
        row = type("Row", (forms.Form,), fields)
        factory: Any = forms.formset_factory(row, extra=0, can_delete=True, max_num=MAX_ROWS)
        self.saved = factory(initial=initial, prefix=self.prefix)
        self.formset = factory(data, prefix=self.prefix) if data is not None else self.saved

    def filled(self) -> list[forms.Form]:
        return [
            form
            for form in self.formset
            if not form.cleaned_data.get("DELETE")
            and not all(map(_is_blank, form.cleaned_data.values()))
        ]

    def values(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [{} for _ in self.filled()]
        for row, form in zip(rows, self.filled(), strict=True):
            for name, info in self.model.model_fields.items():
                _set_or_default(row, name, info, form.cleaned_data[name])
        return rows


class Editor(Generic[Model]):
    """Draws as `{{ editor }}`. Once `is_valid()`, `value` is the model with the edits applied.

    Fields that no section names keep their values. An optional nested model that a section names
    as a whole is None while all its fields are blank.
    """

    def __init__(
        self,
        value: Model,
        sections: Sequence[Section],
        data: QueryDict | None,
        words: Words,
    ) -> None:
        self.value = value
        self.form = forms.Form(data)
        self.rows: dict[Path, Rows] = {}
        self._data = data
        self._words = words
        self._document = value.model_dump(by_alias=True)
        self._leaves: dict[Path, FieldInfo] = {}
        self._optional: list[Path] = []
        self._sections = [
            (section, [leaf for path in section.paths for leaf in self._add_fields(_split(path))])
            for section in sections
        ]

    @property
    def parts(self) -> list[forms.Form | Rows]:
        return [self.form, *self.rows.values()]

    def is_valid(self) -> bool:
        parts: list[Any] = [self.form, *(rows.formset for rows in self.rows.values())]
        if not all([part.is_valid() for part in parts]):  # noqa: C419 (each must find its errors)
            return False
        try:
            self.value = type(self.value).model_validate(self._edited())
        except ValidationError as error:
            for fault in error.errors():
                self._add_error(fault["loc"], _sentence(fault))
            return False
        return True

    def __html__(self) -> SafeString:
        sections = [
            {
                "section": section,
                "fields": [self.form[".".join(path)] for path in paths if path in self._leaves],
                "lists": [self.rows[path] for path in paths if path in self.rows],
            }
            for section, paths in self._sections
        ]
        context = {"form": self.form, "sections": sections}
        return SafeString(render_to_string("forms/editor.html", context))

    __str__ = __html__

    def _add_fields(self, path: Path) -> Iterator[Path]:
        info = _info_at(type(self.value), path)
        initial = _value_at(self._document, path)
        if nested := model_of(info.annotation):
            if is_optional(info):
                self._optional.append(path)
            for name in nested.model_fields:
                yield from self._add_fields((*path, name))
            return
        if row := row_model_of(info.annotation):
            self.rows[path] = Rows(path, info, row, initial or (), self._data, self._words)
        else:
            self._leaves[path] = info
            self.form.fields[".".join(path)] = field_for(path[-1], info, self._words)
            self.form.initial = {**self.form.initial, ".".join(path): initial}
        yield path

    def _edited(self) -> dict[str, Any]:
        document = self.value.model_dump(by_alias=True)
        entered = {path: self.form.cleaned_data[".".join(path)] for path in self._leaves}
        for path, info in self._leaves.items():
            _set_or_default(_parent(document, path), path[-1], info, entered[path])
        for path, rows in self.rows.items():
            entered[path] = _parent(document, path)[path[-1]] = rows.values()
        for path in reversed(self._optional):
            if all(_is_blank(entered[leaf]) for leaf in entered if self._is_typed_in(leaf, path)):
                _parent(document, path)[path[-1]] = None
        return document

    def _is_typed_in(self, leaf: Path, within: Path) -> bool:
        """Whether a field lies in that model and can be blank, as a preset choice cannot."""
        choices = getattr(self.form.fields.get(".".join(leaf)), "choices", [("", "")])
        return leaf[: len(within)] == within and choices[0][0] == ""

    def _add_error(self, place: tuple[int | str, ...], message: str) -> None:
        """Show a fault beside the field, or else in the row, that it is about."""
        for path, rows in self.rows.items():
            if place[: len(path)] == path and len(place) > len(path):
                index, *names = place[len(path) :]
                form = rows.filled()[int(index)]
                form.add_error(str(names[0]) if names else None, message)
                return
        leaf = next((path for path in self._leaves if place[: len(path)] == path), None)
        self.form.add_error(".".join(leaf) if leaf else None, message)


def _split(path: str) -> Path:
    return tuple(path.split("."))


def _info_at(model: type[BaseModel], path: Path) -> FieldInfo:
    info = model.model_fields[path[0]]
    nested = model_of(info.annotation)
    return _info_at(nested, path[1:]) if nested and path[1:] else info


def _value_at(document: Any, path: Path) -> Any:
    for name in path:
        document = (document or {}).get(name)
    return document


def _parent(document: dict[str, Any], path: Path) -> dict[str, Any]:
    for name in path[:-1]:
        document[name] = document.get(name) or {}
        document = document[name]
    return document


def _is_blank(value: Any) -> bool:
    return value is None or value is False or value in ("", [])


def _set_or_default(document: dict[str, Any], name: str, info: FieldInfo, value: Any) -> None:
    """A blank field means None where that is allowed, and else the default."""
    if value not in (None, "") and not (value == [] and is_optional(info)):
        document[name] = value
    elif is_optional(info):
        document[name] = None
    else:
        document.pop(name, None)


def _sentence(fault: ErrorDetails) -> str:
    if fault["type"] in ("missing", "string_too_short"):
        return "This field is required."
    return fault_sentence(cause_of(fault))
