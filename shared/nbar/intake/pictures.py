"""A PNG or JPEG file as the logo of a report."""

import io
from typing import IO

from PIL import Image, ImageOps

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase

_PRINTED_PX = (800, 320)  # some 450 dots an inch on the PDF


def logo_png(file: IO[bytes]) -> bytes:
    """The picture is drawn anew, so every format can show it, and only its pixels are kept."""
    content = io.BytesIO()
    while chunk := file.read(limits.LOGO_BYTES):
        content.write(chunk)
        if content.tell() > limits.LOGO_BYTES:
            raise refusal(
                Phrase("a logo has at most {most} MiB", most=limits.LOGO_BYTES // limits.MIB)
            )
    too_large = Phrase("a logo has at most {most} pixels on a side", most=limits.LOGO_SIDE_PX)
    try:
        with Image.open(content, formats=("PNG", "JPEG")) as given:
            fits = max(given.size) <= limits.LOGO_SIDE_PX
            picture = _upright_in_colour(given) if fits else None
    except Image.DecompressionBombError:
        picture = None
    except (OSError, SyntaxError, ValueError):  # Pillow raises each of these for a damaged file.
        raise refusal("a logo must be a whole PNG or JPEG file") from None
    if picture is None:
        raise refusal(too_large)
    picture.thumbnail(_PRINTED_PX)
    picture.info.clear()
    output = io.BytesIO()
    picture.save(output, "PNG")
    return output.getvalue()


def _upright_in_colour(picture: Image.Image) -> Image.Image:
    if picture.mode == "I;16":  # Converted at once, nearly every grey would turn white.
        picture = picture.point(lambda value: value / 256)
    return ImageOps.exif_transpose(picture).convert("RGBA")
