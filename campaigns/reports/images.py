"""Users' images, redrawn so that nothing but their pixels reaches a page or a report."""

import io

from PIL import Image, ImageOps

from campaigns.errors import InputError

LOGO_BYTES = 5_000_000
LOGO_PIXELS = 25_000_000
LOGO_BOX = (1200, 400)
IMAGE_BYTES = 15_000_000
IMAGE_PIXELS = 50_000_000
IMAGE_BOX = (1800, 1800)
_LOSSLESS_BYTES = 600_000


def clean_logo(content: bytes, name: str) -> bytes:
    """A PNG or JPEG image as a PNG of modest size."""
    image, _ = _redrawn(content, name, "logo", LOGO_BYTES, LOGO_PIXELS, LOGO_BOX)
    return _encoded(image, "PNG")


def clean_image(content: bytes, name: str) -> bytes:
    """A photograph or figure on white, upright. A PNG stays one unless it is large."""
    image, was_png = _redrawn(content, name, "picture", IMAGE_BYTES, IMAGE_PIXELS, IMAGE_BOX)
    flat = Image.new("RGB", image.size, "white")
    flat.paste(image, mask=image)
    if was_png and len(png := _encoded(flat, "PNG")) <= _LOSSLESS_BYTES:
        return png
    return _encoded(flat, "JPEG")


def suffix_of(content: bytes) -> str:
    """For an image that Moorline has written itself."""
    return "png" if content.startswith(b"\x89PNG") else "jpeg"


def _redrawn(
    content: bytes, name: str, noun: str, most_bytes: int, most_pixels: int, box: tuple[int, int]
) -> tuple[Image.Image, bool]:
    """The image within `box`, and whether it was a PNG."""
    if len(content) > most_bytes:
        raise InputError(f"a {noun} may have at most {most_bytes // 10**6} MB", file=name)
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as opened:
            if opened.width * opened.height > most_pixels:
                raise Image.DecompressionBombError
            was_png = opened.format == "PNG"
            opened.draft(None, (max(box), max(box)))
            image = ImageOps.exif_transpose(opened)
            if image.mode == "I;16":
                # Converting would clip 16 bits of grey to white.
                image = image.point(lambda grey: grey / 257)
            image = image.convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(f"the {noun} has too many pixels; scale it down", file=name) from None
    except (OSError, SyntaxError, ValueError):
        raise InputError(f"a {noun} must be a whole PNG or JPEG image", file=name) from None
    image.thumbnail(box)
    image.info.clear()
    return image, was_png


def _encoded(image: Image.Image, kind: str) -> bytes:
    written = io.BytesIO()
    image.save(written, kind, quality=85)
    return written.getvalue()
