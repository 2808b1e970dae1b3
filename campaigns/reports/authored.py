"""The verifier's own part of a report, which a signature binds with the figures."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import AfterValidator, Field, WithJsonSchema, model_validator

from campaigns.readers.schema import Strict, UtcTime

COMMENTARY_CHARACTERS = 20_000
CONCLUSION_CHARACTERS = 1500
CHANGES_CHARACTERS = 2000
MOST_ADDITIONS = 30

_TITLES = {
    "scope": "Scope and findings",
    "site": "Site and equipment",
    "criteria": "Criteria and verdict",
    "filters": "Filters and excluded periods",
    "conditions": "Conditions",
    "availability": "Availability",
    "gaps": "Gaps in the data",
    "wind": "Wind",
    "coverage": "Coverage",
    "speed": "Wind speed",
    "direction": "Wind direction",
    "uncertainty": "Uncertainty",
    "turbulence": "Turbulence intensity",
    "sensitivity": "Sensitivity to the conditions",
    "caveats": "Waivers, warnings and departures",
    "budgets": "Uncertainty in each bin",
    "other_methods": "Uncertainty by other methods",
    "terms": "Terms and sources",
    "appendix": "The appendices",
}
_NO_PLACE = ("gaps", "budgets", "other_methods", "terms")
_NO_APPENDIX = ("scope", "criteria", "filters", "caveats", "appendix")

PLACES = {key: title for key, title in _TITLES.items() if key not in _NO_PLACE}
"""The sections, by key, at whose end a verifier may add something."""

APPENDICES = {key: title for key, title in _TITLES.items() if key not in _NO_APPENDIX}
"""Those that a verifier chooses from. Any other, such as the inputs' hashes, is always printed."""

USUAL_APPENDICES = tuple(key for key in APPENDICES if key != "other_methods")


def _one_of(known: dict[str, str]) -> AfterValidator:
    def check(key: str) -> str:
        if key not in known:
            raise ValueError(f"should be one of {', '.join(known)}, not {key!r}")
        return key

    return AfterValidator(check)


Place = Annotated[str, _one_of(PLACES), WithJsonSchema({"type": "string", "enum": [*PLACES]})]
AppendixKey = Annotated[
    str, _one_of(APPENDICES), WithJsonSchema({"type": "string", "enum": [*APPENDICES]})
]


class Addition(Strict):
    """Text, an image or both, at the end of a section. A heading makes it a section of its own."""

    place: Place = "site"
    heading: str = Field("", max_length=120)
    text: str = Field("", max_length=COMMENTARY_CHARACTERS)
    image: str = Field("", pattern="^([0-9a-f]{64})?$", description="Its SHA-256.")
    caption: str = Field("", max_length=300)

    @model_validator(mode="after")
    def _has_content(self) -> Self:
        if fault := content_fault(self.text, self.image, self.caption):
            raise ValueError(fault)
        return self


def content_fault(text: str, image: str, caption: str) -> str:
    """Why these make no addition; empty if they do."""
    if not (text.strip() or image):
        return "give a text, an image or both"
    if bool(image) != bool(caption.strip()):
        return "an image needs a caption, and a caption an image"
    return ""


class Authored(Strict):
    """An empty `conclusion` takes the proposed one, and no `appendices` the usual ones."""

    number: str = Field("", max_length=60, title="number")
    issue: str = Field("", max_length=20, title="issue")
    changes: str = Field("", max_length=CHANGES_CHARACTERS, title="account of changes")
    issuer: str = Field("", max_length=200, title="issuer")
    client: str = Field("", max_length=200, title="client")
    author: str = Field("", max_length=200, title="author")
    checker: str = Field("", max_length=200, title="checker")
    approver: str = Field("", max_length=200, title="approver")
    conclusion: str = Field("", max_length=CONCLUSION_CHARACTERS, title="conclusion")
    commentary: str = Field("", max_length=COMMENTARY_CHARACTERS, title="commentary")
    device_firmware: str = Field("", max_length=200, title="device firmware")
    reference_firmware: str = Field("", max_length=200, title="reference firmware")
    appendices: tuple[AppendixKey, ...] | None = Field(None, title="choice of appendices")
    additions: tuple[Addition, ...] = Field(
        (), max_length=MOST_ADDITIONS, title="set of added sections and figures"
    )

    def leaves_out(self, appendix: str) -> bool:
        chosen = USUAL_APPENDICES if self.appendices is None else self.appendices
        return appendix in APPENDICES and appendix not in chosen

    def changes_from(self, signed: "Authored") -> Iterator[str]:
        """A sentence for each part that differs. None quotes it: it may be long."""
        for name, field in Authored.model_fields.items():
            if name != "issuer" and getattr(self, name) != getattr(signed, name):
                yield f"The report's {field.title} was changed."


class Site(Strict):
    """Where the device stood. `floating` is None where nobody has said whether it is a buoy."""

    latitude_deg: float | None = Field(None, ge=-90, le=90)
    longitude_deg: float | None = Field(None, ge=-180, le=180)
    water_depth_m: float | None = Field(None, ge=0, le=11_000)
    floating: bool | None = None


class SourceFile(Strict):
    """A table or certificate that was uploaded for the settings."""

    name: str
    sha256: str
    added_at: UtcTime


class SignedText(Strict):
    """What a signed report prints, whatever is changed later. `proposal` is Moorline's wording."""

    authored: Authored
    site: Site
    proposal: str
    logo: str = Field("", description="Its SHA-256.")
    files_left_out: str = ""
    sources: tuple[SourceFile, ...] = ()
    compensation_cautions: tuple[str, ...] = ()
