"""The form that answers a file's open questions and corrects its mapping."""

from typing import Any

from django import forms
from django.utils.text import capfirst

from campaigns.readers.columns.signals import parse_column
from campaigns.readers.columns.units import conversion, unit_choices
from campaigns.readers.encoding import codec_name
from campaigns.readers.options import ReadOptions, TableMapping, matches
from campaigns.readers.preview import ColumnPreview, Preview, TablePreview
from campaigns.readers.times.zones import parse_zone
from frontend.forms.schema import field_for
from frontend.forms.words import READING

_FOR_THE_SIDE = ("timezone", "stamp", "date_order", "missing", "encoding")
_AS_TYPED = "*"


class TableForm(forms.Form):
    """A signal and a unit for each column of one layout."""

    deciding_field = "pattern"

    def __init__(self, data: Any, table: TablePreview, options: ReadOptions, prefix: str) -> None:
        super().__init__(data, prefix=prefix)
        self.table = table
        self.signals: dict[str, str] = {}
        self.units: dict[str, str] = {}
        self.fields["pattern"] = forms.CharField(
            label="Only for files named",
            initial=max(table.patterns, key=len, default=""),
            required=False,
            max_length=200,
            help_text="For files with the same columns and other sensors in them. Write * for any "
            "text, as in *_80m.dat. Empty means every file with these columns.",
        )
        offered = _offered(table, options)
        owners = sorted({c.instrument for c in table.columns if c.instrument and c.name in offered})
        if len(owners) > 1 and table.layout not in options.mappings:
            self.fields["instrument"] = _instrument_field(owners)
        for index, column in enumerate(table.columns):
            signal, unit = offered.get(column.name, ("", ""))
            assumed = options.units.get(signal) or options.units.get(signal.partition("@")[0])
            hint = assumed or column.unit
            self._add(f"signal-{index}", f"Read {column.name} as", signal, "Not read", "signals")
            self._add(f"unit-{index}", f"Unit of {column.name}", unit, hint, "units")

    def _add(self, name: str, label: str, value: str, hint: str, choices: str) -> None:
        attributes = {"aria-label": label, "placeholder": hint, "list": choices}
        widget = forms.TextInput(attributes | {"autocomplete": "off", "spellcheck": "false"})
        self.fields[name] = forms.CharField(initial=value, required=False, widget=widget)

    def rows(self) -> list[tuple[ColumnPreview, forms.BoundField, forms.BoundField]]:
        """The columns that are read come first, and then those that were left out."""
        columns = enumerate(self.table.columns)
        rows = [(column, self[f"signal-{i}"], self[f"unit-{i}"]) for i, column in columns]
        return sorted(rows, key=lambda row: (not row[1].initial, not row[0].left_out))

    def clean_pattern(self) -> str:
        pattern: str = self.cleaned_data["pattern"]
        if pattern and not matches(self.table.file, pattern):
            raise forms.ValidationError(f"This does not match {self.table.file}.")
        return pattern

    def clean(self) -> dict[str, Any]:
        chosen = self.cleaned_data.get("instrument", _AS_TYPED)
        for index, column in enumerate(self.table.columns):
            typed = self.cleaned_data.get(f"signal-{index}")
            if typed and (chosen == _AS_TYPED or column.instrument in ("", chosen)):
                if typed == column.signal:
                    # Once the others are gone, no label needs to name the instrument.
                    typed = typed.replace(f":{chosen}", ":").removesuffix(":")
                try:
                    self._map(index, column.name, typed)
                except ValueError as error:
                    self.add_error(f"signal-{index}", str(error))
        if self.cleaned_data.get("pattern") and not self.signals.keys() - {"time"}:
            self.add_error("pattern", "Give a signal to at least one column of these files.")
        return self.cleaned_data

    def _map(self, index: int, name: str, typed: str) -> None:
        key = "time" if typed.lower() == "time" else str(parse_column(typed))
        if rival := self.signals.get(key):
            advice = "Clear one." if key == "time" else "Add a label, as in speed@80:N."
            raise ValueError(f"{rival} is read as {key} already. {advice}")
        self.signals[key] = name
        if (unit := self.cleaned_data.get(f"unit-{index}")) and key != "time":
            signal = parse_column(key).signal
            if conversion(signal, unit) is None:
                self.add_error(f"unit-{index}", f"Use one of: {', '.join(unit_choices(signal))}.")
            self.units[key] = unit

    def mapping(self) -> TableMapping:
        return TableMapping(format=self.table.format, columns=self.signals, units=self.units)


def _instrument_field(owners: list[str]) -> forms.ChoiceField:
    """Confirming the whole proposal would compare an instrument with itself."""
    return forms.ChoiceField(
        label="This side’s instrument",
        choices=[
            ("", "Choose"),
            *((owner, capfirst(owner)) for owner in owners),
            (_AS_TYPED, "All that is filled in below"),
        ],
        help_text="The table holds several. The others’ wind columns are left out.",
    )


def _offered(table: TablePreview, options: ReadOptions) -> dict[str, tuple[str, str]]:
    """Each column's signal and unit. A changed layout starts from what its names meant before."""
    if table.patterns:
        return {name: (key, options.units.get(key, "")) for key, name in table.mapping.items()}
    own = options.mappings.get(table.layout)
    earlier = [own] if own else [m for m in options.mappings.values() if m.format == table.format]
    names = {column.name for column in table.columns}
    offered = {name: (signal, "") for signal, name in table.mapping.items()}
    for mapping in earlier:
        for signal, name in mapping.columns.items():
            if name in names:
                offered = {other: pair for other, pair in offered.items() if pair[0] != signal}
                offered[name] = (signal, mapping.units.get(signal, ""))
    return offered


class ReadingForm(forms.Form):
    """The side's clock and encoding, and a `TableForm` for each layout in one file."""

    def __init__(self, data: Any, found: Preview, options: ReadOptions) -> None:
        super().__init__(data, initial={name: getattr(options, name) for name in _FOR_THE_SIDE})
        self.found, self.options = found, options
        for name in _FOR_THE_SIDE:
            self.fields[name] = field_for(name, ReadOptions.model_fields[name], READING)
        self.fields["timezone"].widget.attrs["list"] = "zones"
        self.tables = [TableForm(data, t, options, f"t{i}") for i, t in enumerate(found.tables)]

    def clean_timezone(self) -> str:
        zone: str = self.cleaned_data["timezone"]
        try:
            parse_zone(zone or "UTC")
        except ValueError as error:
            raise forms.ValidationError(f"{capfirst(str(error))}.") from None
        return zone

    def clean_encoding(self) -> str:
        encoding: str = self.cleaned_data["encoding"]
        try:
            codec_name(encoding or "utf-8")
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None
        return encoding

    def clean(self) -> dict[str, Any]:
        if not all([table.is_valid() for table in self.tables]):  # noqa: C419 (each finds its own)
            self.add_error(None, "Look at the marked columns.")
        return self.cleaned_data

    def changes(self) -> dict[str, Any]:
        """The new options. Layouts that this file does not hold keep their mappings."""
        mappings, by_file = dict(self.options.mappings), dict(self.options.columns_by_file)
        units = dict(self.options.units)
        for form in self.tables:
            pattern = form.cleaned_data["pattern"]
            if form.has_changed():
                by_file.pop(form["pattern"].initial, None)
            if pattern and form.has_changed():
                by_file[pattern] = form.signals
                units = {k: unit for k, unit in units.items() if k not in form.signals} | form.units
            elif not pattern and self._confirms(form):
                mappings[form.table.layout] = form.mapping()
        return {name: self.cleaned_data[name] or None for name in _FOR_THE_SIDE} | {
            "missing": self.cleaned_data["missing"],
            "mappings": {key: mapping.model_dump() for key, mapping in mappings.items()},
            "columns_by_file": by_file,
            "units": units,
        }

    def _confirms(self, form: TableForm) -> bool:
        """A maker's format stays unmapped unless corrected, so that a new height is picked up."""
        asked = any(question.option == "columns" for question in self.found.questions)
        corrected = any(m.format == form.table.format for m in self.options.mappings.values())
        unmapped = form.table.guessed and (asked or not self.options.columns)
        return form.has_changed() or unmapped or (asked and corrected)
