"""Pieces of WordprocessingML (ECMA-376). Words enter only through `run`, which keeps them text.

python-docx has no fields or repeating rows, and takes seconds to fill a report's cells one by one.
"""

from collections.abc import Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from campaigns.presentation.blocks import plain

KEEP = "<w:keepNext/>"
NEW_PAGE = "<w:pageBreakBefore/>"
RIGHT = '<w:jc w:val="right"/>'
TAB = "<w:r><w:tab/></w:r>"
_FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def parsed(*elements: str) -> list[Any]:
    """These pieces as elements for python-docx."""
    return list(parse_xml(f"<w:body {nsdecls('w')}>{''.join(elements)}</w:body>"))


def run(text: str, *, bold: bool = False, colour: str = "", style: str = "") -> str:
    look = f'<w:rStyle w:val="{style}"/>' if style else ""
    look += "<w:b/>" if bold else ""
    look += f'<w:color w:val="{colour}"/>' if colour else ""
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in plain(text).split("\n"))
    return f"<w:r><w:rPr>{look}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"


def paragraph(runs: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{runs}</w:p>'


def numbered(numbering: int, level: int) -> str:
    """A paragraph's property. Numbering 0 takes away that of its style."""
    return f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{numbering}"/></w:numPr>'


def field(code: str, shown: str = "") -> str:
    """`code` must be Moorline's own, since a word processor carries it out."""
    return _field_start(code) + run(shown) + _FIELD_END


def _field_start(code: str) -> str:
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


def bookmarked(runs: str, section: int) -> str:
    start = f'<w:bookmarkStart w:id="{section}" w:name="_Toc{section:09}"/>'
    return f'{start}{runs}<w:bookmarkEnd w:id="{section}"/>'


def contents(titles: Sequence[tuple[str, str]]) -> Iterator[str]:
    """A contents field that already lists each section's number and title, but not its page."""
    for at, (number, title) in enumerate(titles):
        entry = run(number) + TAB + run(title) + TAB + field(f"PAGEREF _Toc{at:09} \\h")
        start = "" if at else _field_start('TOC \\o "1-1" \\h')
        end = _FIELD_END if at == len(titles) - 1 else ""
        link = f'<w:hyperlink w:anchor="_Toc{at:09}">{entry}</w:hyperlink>'
        yield paragraph(start + link + end, "TOC1")


def cell(content: str, fill: str = "") -> str:
    shade = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""
    return f"<w:tc><w:tcPr>{shade}</w:tcPr>{content}</w:tc>"


def table(
    widths_pt: Sequence[float], rows: Sequence[Sequence[str]], headings: Sequence[str] = ()
) -> str:
    """The headings repeat on every page that the table reaches."""
    widths = [round(20 * width) for width in widths_pt]

    def row(cells: Sequence[str], properties: str) -> str:
        sized = (
            each.replace("<w:tcPr>", f'<w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>', 1)
            for each, width in zip(cells, widths, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{properties}</w:trPr>{''.join(sized)}</w:tr>"

    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="ReportTable"/><w:tblW w:w="{sum(widths)}" '
        f'w:type="dxa"/><w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>'
        + (row(headings, "<w:tblHeader/>") if headings else "")
        + "".join(row(cells, "") for cells in rows)
        + "</w:tbl>"
    )
