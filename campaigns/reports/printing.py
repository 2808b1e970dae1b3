"""A document as it is printed: plain data and image files, for the PDF and the Word copy."""

import hashlib
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from campaigns.analysis.version import VERSION
from campaigns.presentation.blocks import (
    Banner,
    Block,
    Bullets,
    Facts,
    Heading,
    Picture,
    Table,
    is_empty,
    plain,
    shortened,
)
from campaigns.presentation.plot import Panels, Plot
from campaigns.presentation.render.to_svg import MOST_PANELS, svg
from campaigns.reports.document import Document
from campaigns.reports.images import suffix_of
from campaigns.reports.outline import is_printed, printed_sections
from campaigns.reports.table_layout import lay_out


def printed_content(document: Document, folder: Path) -> dict[str, Any]:
    """It writes the logo, plots and pictures into `folder`."""
    details = document.details
    if details.logo:
        (folder / "logo.png").write_bytes(details.logo)
    sections = [
        {
            "title": plain(section.title),
            "appendix": section.appendix,
            "blocks": list(_blocks(section.blocks, folder)),
        }
        for section in printed_sections(document)
    ]
    return {
        "kind": document.kind,
        "title": _line(document.title, 200),
        "short_title": _line(document.title, 64),
        "number": _line(details.number, 60),
        "issue": f"Issue {_line(details.issue, 20)}" if details.issue else "",
        "issuer": _line(details.issuer, 200),
        "as_of": f"As of {document.as_of}" if document.as_of else "",
        "logo": bool(details.logo),
        "labels": document.labels,
        "software": f"Moorline {VERSION}",
        "contents": document.contents,
        "summary": list(_blocks(document.summary, folder)),
        "control": list(_blocks(document.control, folder)),
        "sections": sections,
    }


def _line(text: str, longest: int) -> str:
    return shortened(" ".join(plain(text).split()), longest)


def _blocks(blocks: Iterable[Block], folder: Path) -> Iterator[dict[str, Any]]:
    for block in filter(is_printed, blocks):
        match block:
            case str():
                yield {"kind": "paragraph", "text": plain(block)}
            case Heading(text):
                yield {"kind": "heading", "text": plain(text)}
            case Bullets(items):
                yield {"kind": "bullets", "items": [plain(item) for item in items]}
            case Facts(rows):
                yield {"kind": "facts", "rows": [[plain(text) for text in row] for row in rows]}
            case Banner(text, outcomes):
                yield {"kind": "banner", "text": plain(text), "outcomes": list(outcomes)}
            case Table(title=title, note=note):
                parts = lay_out(block)
                layout = {"parts": parts, "lines": sum(part["lines"] for part in parts)}
                yield {"kind": "table", "title": plain(title), "note": plain(note)} | layout
            case Picture():
                yield _picture(block, folder)
            case Plot():
                yield _figure(block.title, [block], folder)
            case Panels():
                plots = [plot for plot in block.plots if not is_empty(plot)]
                size = math.ceil(len(plots) / math.ceil(len(plots) / MOST_PANELS))
                for at in range(0, len(plots), size):
                    title = f"{block.title} (continued)" if at else block.title
                    yield _figure(title, plots[at : at + size], folder)


def _figure(title: str, plots: list[Plot], folder: Path) -> dict[str, Any]:
    name = f"figure-{len(list(folder.glob('*.svg')))}.svg"
    (folder / name).write_bytes(svg(plots))
    sentences = (each for plot in plots for each in re.split(r"(?<=\.) ", plot.note) if each)
    note = " ".join(dict.fromkeys(sentences))
    return {"kind": "figure", "title": plain(title), "note": plain(note), "file": name}


def _picture(picture: Picture, folder: Path) -> dict[str, Any]:
    name = f"{hashlib.sha256(picture.content).hexdigest()}.{suffix_of(picture.content)}"
    (folder / name).write_bytes(picture.content)
    return {"kind": "picture", "title": plain(picture.caption), "note": "", "file": name}
