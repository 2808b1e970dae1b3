"""Bytes become text here, and nowhere else."""

import codecs
from functools import lru_cache

from charset_normalizer import CharsetMatch, from_bytes
from charset_normalizer.constant import IANA_SUPPORTED

from campaigns.errors import InputError

# Left to choose among all that it knows, the library takes a Windows-1252 "°" for Chinese.
_USUAL = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
# Tables of numbers look nothing like prose, so no encoding is refused for how its text looks.
_ANY_DISORDER = 1000.0


def to_utf8(data: bytes, file: str, encoding: str | None = None) -> bytes:
    """A text in UTF-8 with no byte order mark.

    It may come in UTF-8, UTF-16, UTF-32 or Windows-1252, or in the `encoding` that a user states.
    """
    if not encoding and data.isascii() and b"\0" not in data:  # UTF-16 and UTF-32 have NULs.
        return data
    match = _match(data, file, encoding)
    if match.encoding in {"ascii", "utf_8"} and not match.bom:
        return data  # No copy is made of what may be a gigabyte.
    return str(match).encode()


@lru_cache(maxsize=64)
def codec_name(encoding: str) -> str:
    """The library's name of an encoding such as `latin-1`. Raises ValueError if it has none."""
    try:
        wanted = codecs.lookup(encoding).name.removesuffix("-sig")
        return next(name for name in IANA_SUPPORTED if codecs.lookup(name).name == wanted)
    except (LookupError, StopIteration, ValueError):
        raise ValueError(
            f"'{encoding[:40]}' is not a known encoding; write it like utf-8, cp1250 or shift_jis"
        ) from None


def _match(data: bytes, file: str, encoding: str | None) -> CharsetMatch:
    matches = from_bytes(
        data,
        cp_isolation=["ascii", codec_name(encoding)] if encoding else _USUAL,
        threshold=_ANY_DISORDER,
        preemptive_behaviour=False,
    )
    match = matches.best()
    if match and match.encoding == "cp1252":
        # Valid UTF-8 also fits Windows-1252, and the library may prefer how it reads there.
        match = next((each for each in matches if each.encoding == "utf_8"), match)
    if match is None:
        tried = encoding or "UTF-8, UTF-16, UTF-32 or Windows-1252"
        raise InputError(
            f"this is a binary file, or text that is not in {tried}; export it as UTF-8 text, or "
            "state a data file's encoding (encoding)",
            file=file,
        )
    return match
