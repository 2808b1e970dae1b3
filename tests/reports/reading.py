"""Reading the outputs back, with libraries that had no part in writing them."""

import io
import zipfile
from xml.etree import ElementTree

from PIL import Image
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from campaigns.reports.bundle.archive import MANIFEST, ArchiveWriter


def pages(pdf):
    """Each page's text, with single spaces."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def text(pdf):
    return " ".join(pages(pdf))


def word_text(docx):
    body = ElementTree.fromstring(members(docx)["word/document.xml"])
    return "".join(each.text or "" for each in body.iterfind(".//{*}t"))


def squeezed(words):
    """Without spaces, since a PDF breaks lines and long words where it must."""
    return "".join(words.split())


def sheets(xlsx):
    book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx))
    return {
        name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in book.sheet_names
    }


def rows(sheet):
    """A sheet's rows by the headings in its fourth row."""
    return [dict(zip(sheet[3], row, strict=True)) for row in sheet[4:]]


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    """As any ZIP program would pack them: the manifest stays as it was."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def resealed(files):
    """With a manifest that matches, as someone who edits a bundle with care would make it."""
    packed = io.BytesIO()
    with ArchiveWriter(packed) as archive:
        for name, content in files.items():
            if name != MANIFEST:
                archive.add(name, content)
    return packed.getvalue()


def picture(size=(90, 30), kind="PNG"):
    content = io.BytesIO()
    Image.new("RGB", size, "teal").save(content, kind)
    return content.getvalue()
