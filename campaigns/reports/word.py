"""A document as an editable Word file, with the same words, tables and figures as its PDF."""

import io
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from string import ascii_uppercase
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import docx
import typst
from docx.shared import Pt
from PIL import Image

from campaigns.presentation.blocks import SIGNS, Block, Facts
from campaigns.reports import word_xml as xml
from campaigns.reports.document import Document
from campaigns.reports.fonts import typefaces_for
from campaigns.reports.printing import printed_content
from campaigns.reports.table_layout import PAGE_PT
from campaigns.reports.word_styles import APPENDIX_NUMBERS, STATES, WASH, set_up

COPY = "EDITABLE COPY: no signature covers it"
PLOT_PPI = 200
_PICTURE_HEIGHT_PT = 250
_KEPT_WHOLE_LINES = 42
_PLOTS = b"""#set page(width: auto, height: auto, margin: 0pt)
#let data = json("plots.json")
#for name in data.names { page(image(name, width: data.width * 1pt)) }
"""

Item = dict[str, Any]


def write_word(document: Document, target: BinaryIO) -> None:
    with TemporaryDirectory(prefix="moorline-report-") as name:
        folder = Path(name)
        content = printed_content(_as_copy(document), folder)
        _plots_as_png(folder)
        writer = _Writer(folder)
        writer.frame(content)
        writer.first_pages(content)
        writer.sections(content["sections"])
        writer.file.save(target)


def _as_copy(document: Document) -> Document:
    """Its status says that the signature is the PDF's."""

    def noted(block: Block) -> Block:
        if not (isinstance(block, Facts) and document.details.signatures):
            return block
        return Facts([("Status of the PDF" if a == "Status" else a, b) for a, b in block.rows])

    summary, control = ([*map(noted, part)] for part in (document.summary, document.control))
    return replace(document, summary=summary, control=control)


def _plots_as_png(folder: Path) -> None:
    """Not every word processor draws SVG."""
    plots = sorted(folder.glob("*.svg"))
    if not plots:
        return
    fonts = typefaces_for("".join(path.read_text("utf-8") for path in plots)).fonts
    listed = {"names": [path.name for path in plots], "width": PAGE_PT}
    (folder / "plots.json").write_text(json.dumps(listed))
    (folder / "plots.typ").write_bytes(_PLOTS)
    compiler = typst.Compiler(folder / "plots.typ", root=folder, font_paths=fonts)
    pages = compiler.compile(format="png", ppi=PLOT_PPI)
    assert pages is not None
    for path, png in zip(plots, [pages] if isinstance(pages, bytes) else pages, strict=True):
        path.with_suffix(".png").write_bytes(png)


class _Writer:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.file = docx.Document()
        self.captions: Counter[str] = Counter()
        self.end = self.file.element.body.sectPr
        set_up(self.file)

    def add(self, *elements: str) -> None:
        for element in xml.parsed(*elements):
            self.end.addprevious(element)

    def text(self, text: str, style: str = "Normal", properties: str = "") -> None:
        self.add(xml.paragraph(xml.run(text), style, properties))

    def frame(self, content: Item) -> None:
        """The file's properties, and the header and footer of every page."""
        about = self.file.core_properties
        about.title, about.author = content["title"], content["issuer"]
        about.subject, about.comments = content["kind"], COPY
        about.last_modified_by = content["software"]
        about.created = about.modified = datetime.now(UTC)
        labels = "  ·  ".join((COPY, *content["labels"]))
        header = xml.run(labels, bold=True, colour=STATES["fail"].ink)
        footer = xml.run(_joined(content, "kind", "number", "issue", "software")) + xml.TAB
        footer += xml.run("Page ") + xml.field("PAGE") + xml.run(" of ") + xml.field("NUMPAGES")
        page = self.file.sections[0]
        for part, runs in ((page.header, header), (page.footer, footer)):
            part.paragraphs[0]._p.extend(xml.parsed(runs))

    def first_pages(self, content: Item) -> None:
        if content["logo"]:
            self.image("logo.png", 128, 48)
        self.text(content["kind"].upper(), "Subtitle")
        self.text(content["title"], "Title")
        self.text(_joined(content, "issuer", "number", "issue", "as_of"))
        self.blocks(content["summary"], xml.numbered(0, 0))
        start = self.end.getprevious()
        self.blocks(content["control"], xml.numbered(0, 0))
        if content["contents"]:
            self.text("Contents", "TOCHeading")
            self.add(*xml.contents(list(_numbered_titles(content["sections"]))))
        if (following := start.getnext()) is not self.end and following.tag.endswith("}p"):
            following.get_or_add_pPr().pageBreakBefore_val = True

    def sections(self, sections: Sequence[Item]) -> None:
        for at, section in enumerate(sections):
            appendix = section["appendix"]
            opens = appendix and not (at and sections[at - 1]["appendix"])
            first, second = (xml.numbered(APPENDIX_NUMBERS, n) if appendix else "" for n in (0, 1))
            title = xml.bookmarked(xml.run(section["title"]), at)
            self.add(xml.paragraph(title, "Heading1", (xml.NEW_PAGE if opens else "") + first))
            self.blocks(section["blocks"], second)

    def blocks(self, items: Sequence[Item], heading_numbers: str) -> None:
        for item in items:
            match item["kind"]:
                case "paragraph":
                    self.text(item["text"])
                case "heading":
                    self.text(item["text"], "Heading2", heading_numbers)
                case "bullets":
                    for text in item["items"]:
                        self.text(text, "ListBullet")
                case "facts":
                    self.facts(item["rows"])
                case "banner":
                    self.banner(item)
                case "table":
                    self.table(item)
                case _:
                    self.figure(item)

    def caption(self, label: str, title: str, *, keep: bool) -> None:
        self.captions[label] += 1
        number = xml.field(f"SEQ {label} \\* ARABIC", str(self.captions[label]))
        runs = xml.run(f"{label} ") + number + xml.run(f"  {title}")
        self.add(xml.paragraph(runs, "Caption", xml.KEEP if keep else ""))

    def facts(self, rows: Sequence[Sequence[str]]) -> None:
        cells = [
            [
                xml.cell(xml.paragraph(xml.run(label), "FactLabel")),
                xml.cell(xml.paragraph(xml.run(text), "Fact")),
            ]
            for label, text in rows
        ]
        self.add(xml.table([125, PAGE_PT - 125], cells), xml.paragraph("", "TableGap"))

    def banner(self, item: Item) -> None:
        self.text(item["text"], "Verdict")
        outcomes = (
            xml.run(f"{subject}: ")
            + xml.run(f"{SIGNS[state]} {word}      ", bold=True, colour=STATES[state].ink)
            for subject, word, state in item["outcomes"]
        )
        if runs := "".join(outcomes):
            self.add(xml.paragraph(runs, "Verdict"))

    def table(self, item: Item) -> None:
        self.caption("Table", item["title"], keep=True)
        for at, part in enumerate(item["parts"]):
            if at:
                self.text("", "TableGap")
            columns, count = part["columns"], len(part["rows"])
            whole = part["lines"] <= _KEPT_WHOLE_LINES
            rows = [
                [
                    _cell(value, column, keep=whole if n < count else bool(item["note"]))
                    for value, column in zip(row, columns, strict=True)
                ]
                for n, row in enumerate(part["rows"], start=1)
            ]
            scale = PAGE_PT / sum(column["width"] for column in columns)
            widths = [column["width"] * scale for column in columns]
            self.add(xml.table(widths, rows, [_column_heading(column) for column in columns]))
        self.text(item["note"], "Note" if item["note"] else "TableGap")

    def figure(self, item: Item) -> None:
        tallest_pt = _PICTURE_HEIGHT_PT if item["kind"] == "picture" else 660
        self.image(item["file"].replace(".svg", ".png"), PAGE_PT, tallest_pt, item["title"])
        self.caption("Figure", item["title"], keep=bool(item["note"]))
        if item["note"]:
            self.text(item["note"], "Note")

    def image(self, name: str, width_pt: float, height_pt: float, about: str = "Logo") -> None:
        """As large as fits the width and the height."""
        content = (self.folder / name).read_bytes()
        with Image.open(io.BytesIO(content)) as image:
            width_pt = min(width_pt, height_pt * image.width / image.height)
        run = self.file.add_paragraph(style="Figure").add_run()
        placed = run.add_picture(io.BytesIO(content), width=Pt(width_pt))._inline
        placed.docPr.set("descr", about)
        placed.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice indents it


def _joined(content: Item, *keys: str) -> str:
    return "  ·  ".join(content[key] for key in keys if content[key])


def _numbered_titles(sections: Sequence[Item]) -> Iterator[tuple[str, str]]:
    body = sum(not section["appendix"] for section in sections)
    for at, section in enumerate(sections):
        letter = ascii_uppercase[(at - body) % 26] * ((at - body) // 26 + 1)
        yield letter if section["appendix"] else str(at + 1), section["title"]


def _column_heading(column: Item) -> str:
    unit = f"\n[{column['unit']}]" if column["unit"] else ""
    align = xml.RIGHT if column["numeric"] else ""
    return xml.cell(xml.paragraph(xml.run(column["title"] + unit), "TableHeading", align), WASH)


def _cell(value: str | Item, column: Item, *, keep: bool) -> str:
    fill = ""
    if isinstance(value, str):
        runs = xml.run(value)
    elif value["style"] == "code":
        runs = xml.run(value["text"], style="Hash")
    else:
        sign, (ink, fill) = SIGNS[value["style"]], STATES[value["style"]]
        text = xml.run(value["text"], bold=value["style"] == "fail")
        if column["numeric"]:
            runs = text + xml.run(f"\u00a0{sign}", colour=ink)
        else:
            runs = xml.run(f"{sign}\u00a0", colour=ink) + text
    properties = (xml.KEEP if keep else "") + (xml.RIGHT if column["numeric"] else "")
    return xml.cell(xml.paragraph(runs, "TableText", properties), fill)
