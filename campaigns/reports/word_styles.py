"""The look of the Word copy. It lies in named styles, so that a verifier can apply their own."""

from typing import NamedTuple

from docx.document import Document
from docx.oxml.ns import qn
from docx.shared import Mm

from campaigns.reports.table_layout import PAGE_PT
from campaigns.reports.word_xml import KEEP, RIGHT, numbered, parsed

INK, NAVY, MUTED, HAIRLINE, WASH = "1B2733", "123A5C", "55626E", "C9D1D8", "F0F4F7"
BODY_NUMBERS, APPENDIX_NUMBERS = 101, 102


class State(NamedTuple):
    ink: str
    fill: str = ""


STATES = {
    "pass": State("17603A"),
    "partial": State("6B4D00", "FBE6CF"),
    "fail": State("8F1414", "F3CDCD"),
    "open": State("6B4D00", "FDF3D7"),
    "faint": State(MUTED),
}


class _Style(NamedTuple):
    """`first` and `last` are the paragraph's properties that stand before and after its spacing."""

    name: str
    size_pt: float
    above_pt: float = 0
    below_pt: float = 0
    colour: str = INK
    bold: bool = False
    first: str = ""
    last: str = ""


_MARGIN = f'<w:tab w:val="right" w:pos="{20 * PAGE_PT:.0f}"'
_BAR = (
    f'<w:pBdr><w:left w:val="single" w:sz="20" w:space="6" w:color="{NAVY}"/></w:pBdr>'
    f'<w:shd w:val="clear" w:color="auto" w:fill="{WASH}"/>'
)


def _heading(level: int, size_pt: float, above_pt: float) -> _Style:
    first, last = KEEP + numbered(BODY_NUMBERS, level - 1), f'<w:outlineLvl w:val="{level - 1}"/>'
    return _Style(f"heading {level}", size_pt, above_pt, 6, NAVY, True, first, last)


_STYLES = {
    "Normal": _Style("Normal", 9, 0, 6),
    "Title": _Style("Title", 17, 0, 6, NAVY, bold=True),
    "Subtitle": _Style("Subtitle", 8.5, 0, 3, MUTED),
    "Heading1": _heading(1, 13, 18),
    "Heading2": _heading(2, 10, 10),
    "TOCHeading": _Style("TOC Heading", 10, 12, 6, NAVY, bold=True, first=KEEP),
    "TOC1": _Style(
        *("toc 1", 8.5, 0, 2),
        first=f'<w:tabs><w:tab w:val="left" w:pos="400"/>{_MARGIN} w:leader="dot"/></w:tabs>',
    ),
    "Caption": _Style("caption", 8, 6, 4, NAVY, bold=True),
    "Header": _Style("header", 7, colour=MUTED, last=RIGHT),
    "Footer": _Style("footer", 7, colour=MUTED, first=f"<w:tabs>{_MARGIN}/></w:tabs>"),
    "Verdict": _Style("Verdict", 10, 4, 6, first=_BAR),
    "Figure": _Style("Figure", 9, 8, 0, first=KEEP),
    "Note": _Style("Note", 7, 3, 9, MUTED),
    "Fact": _Style("Fact", 8),
    "FactLabel": _Style("Fact Label", 8, colour=MUTED),
    "TableText": _Style("Table Text", 7),
    "TableHeading": _Style("Table Heading", 6.5, colour=NAVY, bold=True, first=KEEP),
    "TableGap": _Style("Table Gap", 6),
}
_RULE = f'w:val="single" w:sz="2" w:space="0" w:color="{HAIRLINE}"'
_PADDING = "".join(
    f'<w:{side} w:w="{twips}" w:type="dxa"/>'
    for side, twips in (("top", 22), ("left", 50), ("bottom", 22), ("right", 50))
)
_OTHER_STYLES = (
    '<w:style w:type="character" w:styleId="Hash"><w:name w:val="Hash"/><w:rPr>'
    '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/><w:sz w:val="12"/></w:rPr></w:style>'
    '<w:style w:type="table" w:styleId="ReportTable"><w:name w:val="Report Table"/><w:tblPr>'
    f"<w:tblBorders><w:bottom {_RULE}/><w:insideH {_RULE}/></w:tblBorders>"
    f"<w:tblCellMar>{_PADDING}</w:tblCellMar></w:tblPr></w:style>"
)


def set_up(file: Document) -> None:
    """Give python-docx's empty document the PDF's page, colours and numbering."""
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(18)
    page.top_margin, page.bottom_margin = Mm(21), Mm(20)
    page.header_distance = page.footer_distance = Mm(11)
    styles = file.styles.element
    for style in styles.findall(qn("w:style")):
        if style.styleId in _STYLES:
            styles.remove(style)
    styles.extend(parsed(*(_style(*each) for each in _STYLES.items()), _OTHER_STYLES))
    numbering = file.part.numbering_part.element
    for number, first_format in ((BODY_NUMBERS, "decimal"), (APPENDIX_NUMBERS, "upperLetter")):
        scheme, use = parsed(_numbering(number, first_format))
        numbering.find(qn("w:num")).addprevious(scheme)
        numbering.append(use)
    # Only the word processor knows the pages for the contents.
    compatibility = file.settings.element.find(qn("w:compat"))
    compatibility.addprevious(*parsed('<w:updateFields w:val="true"/>'))


def _style(key: str, style: _Style) -> str:
    is_base = key == "Normal"
    default = 'w:default="1"' if is_base else ""
    parent = "" if is_base else '<w:basedOn w:val="Normal"/>'
    parent += '<w:next w:val="Normal"/>' if key.startswith("Heading") else ""
    font = '<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>' if is_base else ""
    return (
        f'<w:style w:type="paragraph" {default} w:styleId="{key}"><w:name w:val="{style.name}"/>'
        f'{parent}<w:qFormat/><w:pPr>{style.first}<w:spacing w:before="{20 * style.above_pt:.0f}" '
        f'w:after="{20 * style.below_pt:.0f}" w:line="250" w:lineRule="auto"/>{style.last}</w:pPr>'
        f'<w:rPr>{font}{"<w:b/>" if style.bold else ""}<w:color w:val="{style.colour}"/>'
        f'<w:sz w:val="{2 * style.size_pt:.0f}"/><w:lang w:val="en-GB"/></w:rPr></w:style>'
    )


def _numbering(number: int, first_format: str) -> str:
    levels = (
        f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{kind}"/>'
        + (f'<w:pStyle w:val="Heading{level + 1}"/>' if number == BODY_NUMBERS else "")
        + f'<w:lvlText w:val="{pattern}"/><w:pPr><w:ind w:left="520" w:hanging="520"/></w:pPr>'
        "</w:lvl>"
        for level, (kind, pattern) in enumerate(((first_format, "%1"), ("decimal", "%1.%2")))
    )
    return (
        f'<w:abstractNum w:abstractNumId="{number}"><w:multiLevelType w:val="multilevel"/>'
        f'{"".join(levels)}</w:abstractNum><w:num w:numId="{number}">'
        f'<w:abstractNumId w:val="{number}"/></w:num>'
    )
