"""A document as PDF. Every word reaches Typst as JSON data, so none is ever read as markup."""

import json
import logging
from pathlib import Path
from tempfile import TemporaryDirectory

import typst

from campaigns.reports.document import Document
from campaigns.reports.fonts import typefaces_for
from campaigns.reports.printing import printed_content

TEMPLATE = Path(__file__).with_name("report.typ")
logger = logging.getLogger(__name__)


def render_pdf(document: Document) -> bytes:
    with TemporaryDirectory(prefix="moorline-report-") as name:
        folder = Path(name)
        content = printed_content(document, folder)
        drawn = "".join(path.read_text("utf-8") for path in folder.glob("*.svg"))
        typefaces = typefaces_for(json.dumps(content, ensure_ascii=False) + drawn)
        content["fonts"] = typefaces.families
        if typefaces.warning:
            logger.warning(typefaces.warning)
            content["summary"].append({"kind": "paragraph", "text": typefaces.warning})
        (folder / "report.json").write_text(json.dumps(content))
        (folder / "report.typ").write_bytes(TEMPLATE.read_bytes())
        compiler = typst.Compiler(folder / "report.typ", root=folder, font_paths=typefaces.fonts)
        pdf = compiler.compile(format="pdf", pdf_tags=False)
    assert isinstance(pdf, bytes)
    return pdf
