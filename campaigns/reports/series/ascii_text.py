"""Text for programs that read their files in the computer's own code page."""

from unicodedata import combining, normalize

_SPELLED = str.maketrans({"°": " deg", "×": "x", "–": "-", "−": "-", "’": "'", "ø": "o", "Ø": "O"})


def ascii_text(text: str) -> str:
    """Accents are dropped, and any other character outside ASCII becomes `?`."""
    letters = (char for char in normalize("NFKD", text.translate(_SPELLED)) if not combining(char))
    return "".join(letters).encode("ascii", "replace").decode()
