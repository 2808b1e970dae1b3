"""The order of a printed report: its body, the verifier's additions, and the chosen appendices."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from campaigns.presentation.blocks import Block, Picture, Section, Table, is_empty
from campaigns.presentation.plot import Panels, Plot
from campaigns.reports.authored import Addition
from campaigns.reports.document import Document
from campaigns.reports.wording import reworded, wording_for

_VERBATIM = ("commentary", "site", "signature", "inputs")
"""The sections that are mostly people's own words and names."""


def printed_sections(document: Document) -> list[Section]:
    """The body and then the appendices, with only the blocks that print. None is empty."""
    body: list[Section] = []
    appendices: list[Section] = []
    say = wording_for(floating=document.floating)
    for section in document.sections:
        blocks = [block for block in section.blocks if is_printed(block)]
        if section.key not in _VERBATIM:
            blocks = [reworded(block, say) for block in blocks]
        main = [block for block in blocks if not is_detail(block, section)]
        detail = [block for block in blocks if is_detail(block, section)]
        if detail and not document.details.leaves_out(section.key):
            if main and isinstance(main[0], str):
                main[0] += f" Appendix {ascii_uppercase[len(appendices)]} gives further detail."
            appendices.append(replace(section, blocks=detail, appendix=True))
        body += _with_additions(replace(section, blocks=main, appendix=False), document)
    own = Section("Further material", [], appendix=True, key="appendix")
    return [s for s in (*body, *appendices, *_with_additions(own, document)) if s.blocks]


def is_printed(block: Block) -> bool:
    return not is_empty(block) and (not isinstance(block, Table | Plot | Panels) or block.printed)


def is_detail(block: Block, section: Section) -> bool:
    """Whether print moves it to the section's appendix."""
    return section.appendix or (isinstance(block, Table | Plot | Panels) and block.appendix)


def _with_additions(section: Section, document: Document) -> Iterator[Section]:
    """What has no heading continues the section before it."""
    for addition in document.additions:
        if addition.place == section.key:
            if addition.heading.strip():
                yield section
                section = replace(section, title=addition.heading.strip(), blocks=[])
            section = replace(section, blocks=[*section.blocks, *_blocks(addition, document)])
    yield section


def _blocks(addition: Addition, document: Document) -> Iterator[Block]:
    yield from paragraphs(addition.text)
    if addition.image:
        yield Picture(addition.caption, document.details.images[addition.image])


def paragraphs(text: str) -> Sequence[str]:
    """A blank line starts a new one."""
    return [part.strip() for part in re.split(r"\n\s*\n", text) if part.strip()]
