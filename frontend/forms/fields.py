"""Form fields for moments, days, lists, sectors, files and pasted tables."""

import re
from datetime import UTC, datetime
from typing import Any

from django import forms

from campaigns.readers.files.originals import Original, from_bytes


class MomentInput(forms.DateTimeInput):
    """Plain text: a browser's own picker follows its locale, and takes nothing pasted."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(
            {"placeholder": "YYYY-MM-DD hh:mm", "autocomplete": "off", **(attrs or {})}
        )

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        if isinstance(value, datetime):
            moment = value if value.tzinfo is None else value.astimezone(UTC)
            value = f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
        return super().get_context(name, value, attrs)


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class MomentField(forms.DateTimeField):
    """A moment in UTC, year first: 03/04/2025 would mean different days to different people."""

    widget = MomentInput
    input_formats = ["%Y-%m-%d"]
    default_error_messages = {"invalid": "Write it as 2025-03-31 14:00, or as 2025-03-31."}

    def to_python(self, value: Any) -> datetime | None:
        moment = super().to_python(value)
        if moment and not 1980 <= moment.year <= 2200:
            raise forms.ValidationError("The year must lie between 1980 and 2200.")
        return moment


class ListField(forms.CharField):
    """Values with commas between them."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return ", ".join(map(self.write, value))
        return value

    def clean(self, value: Any) -> list[Any]:
        parts = (part.strip() for part in re.split(r"[,;\n]", super().clean(value)))
        return [self.read(part.replace("−", "-")) for part in parts if part]

    def write(self, item: Any) -> str:
        return str(item).removesuffix(".0") if isinstance(item, float) else str(item)

    def read(self, text: str) -> Any:
        return text


class NumbersField(ListField):
    def clean(self, value: Any) -> list[Any]:
        if re.search(r"\d,\d", value or ""):
            raise forms.ValidationError("Use a decimal point, and a space after each comma.")
        return super().clean(value)


class SectorsField(ListField):
    """Pairs of bearings, such as `345-15, 170-190`."""

    def write(self, item: Any) -> str:
        return "-".join(ListField.write(self, end) for end in item)

    def read(self, text: str) -> Any:
        found = re.fullmatch(r"([\d.]+)\s*°?\s*(?:-|–|to)\s*([\d.]+)\s*°?", text)
        if not found:
            raise forms.ValidationError(
                "Write “%(text)s” as from-to, such as 345-15.", params={"text": text}
            )
        return found.groups()


class OriginalField(forms.FileField):
    """A small file, as the readers take it."""

    MAX_MB = 20

    def clean(self, value: Any, initial: Any = None) -> Original | None:
        file = super().clean(value, initial)
        if file and file.size > self.MAX_MB * 2**20:
            raise forms.ValidationError(f"This file is over {self.MAX_MB} MB. Is it the right one?")
        return from_bytes(file.name, file.read()) if file else None


def sheet_field(label: str, help_text: str) -> forms.CharField:
    """A pasted table. It is unstripped, since a tab at either end stands for an empty cell."""
    widget = forms.Textarea({"class": "sheet", "wrap": "off", "spellcheck": "false"})
    return forms.CharField(
        label=label, help_text=help_text, required=False, strip=False, widget=widget
    )
