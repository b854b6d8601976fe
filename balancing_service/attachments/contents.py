"""What an uploaded file is, by its content alone; and a photo's thumbnail."""

import io
import threading
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from ..engine import InputError
from ..engine.core.sentence import Sentence
from ..isolation.large_reads import about_to_read

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_BYTES, MOST_PIXELS = 25 * 2**20, 60_000_000
PDF = "application/pdf"
SUFFIXES = {"image/jpeg": (".jpg", ".jpeg"), "image/png": (".png",), "image/webp": (".webp",), PDF: (".pdf",)}

TOO_LARGE = Sentence(
    "The file is larger than {size} MB. Take the photo at a lower resolution, or make the file smaller.",
    size=MOST_BYTES >> 20,
)
_TOO_MANY_PIXELS = Sentence(
    "The photo has more than {millions} megapixels. Take it at a lower resolution.", millions=MOST_PIXELS // 10**6
)
_HEIC = Sentence(
    "This photo is in HEIC format, which cannot be used. Export it as JPEG. "
    "On an iPhone, Settings > Camera > Formats > Most Compatible makes the camera take JPEG."
)
_WRONG_TYPE = Sentence("This is not a JPEG, PNG or WebP photo, or a PDF file. Save it as one of those.")
_DAMAGED = Sentence("This file is damaged or incomplete. Send it again, or take a new photo.")

_HEIC_BRANDS = (b"heic", b"heix", b"hevc", b"hevx", b"heim", b"heis", b"mif1", b"msf1")
# Enough for half the width of a printed page.
_THUMBNAIL_PIXELS = 1000
# However many people upload at once, memory holds one unpacked photo.
_turn = threading.Lock()


@dataclass(frozen=True)
class Contents:
    content_type: str
    thumbnail: bytes | None = None
    """An upright JPEG, without the camera's data such as its position."""
    taken_at: datetime | None = None


def examine(data: bytes, field: str = "file") -> Contents:
    """Raises `InputError` for anything but a whole photo or PDF within the limits."""
    if not 0 < len(data) <= MOST_BYTES:
        raise InputError(TOO_LARGE if data else Sentence("The file is empty."), field)
    content_type = _type_of(data)
    if content_type is None:
        raise InputError(_HEIC if data[4:8] == b"ftyp" and data[8:12] in _HEIC_BRANDS else _WRONG_TYPE, field)
    if content_type == PDF:
        if b"%%EOF" not in data:
            raise InputError(_DAMAGED, field)
        return Contents(PDF)
    from PIL import Image

    try:
        with _turn, Image.open(io.BytesIO(data), formats=["JPEG", "PNG", "WEBP"]) as image:
            if image.width * image.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            about_to_read(image.width * image.height / 4)
            return Contents(content_type, _thumbnail(image), _time_taken(image))
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise InputError(_TOO_MANY_PIXELS, field) from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(_DAMAGED, field) from None


def _type_of(data: bytes) -> str | None:
    if data.startswith(b"RIFF") and data[8:12] == b"WEBP":
        return "image/webp"
    starts = {b"\xff\xd8\xff": "image/jpeg", b"\x89PNG\r\n\x1a\n": "image/png", b"%PDF-": PDF}
    return next((content_type for start, content_type in starts.items() if data.startswith(start)), None)


def _thumbnail(image: "Image") -> bytes:
    from PIL import ExifTags, Image, ImageOps

    size = (_THUMBNAIL_PIXELS, _THUMBNAIL_PIXELS)
    image.draft("RGB", size)
    image.load()
    small = image.point(lambda level: level / 256) if image.mode.startswith("I") else image  # 16-bit grey would clip.
    small = small if small.mode in ("RGB", "RGBA") and "transparency" not in small.info else small.convert("RGBA")
    small.thumbnail(size)
    paper = Image.new("RGB", small.size, "white")
    paper.paste(small, mask=small if small.mode == "RGBA" else None)
    # Only the turn is carried over. A camera's faulty notes are no reason to refuse its picture.
    with suppress(Exception):
        paper.getexif()[ExifTags.Base.Orientation] = image.getexif()[ExifTags.Base.Orientation]
        ImageOps.exif_transpose(paper, in_place=True)
    paper.save(jpeg := io.BytesIO(), "JPEG", quality=80)
    return jpeg.getvalue()


def _time_taken(image: "Image") -> datetime | None:
    """The camera's time, if it gives its zone as well."""
    from PIL import ExifTags

    with suppress(Exception):
        notes = image.getexif().get_ifd(ExifTags.IFD.Exif)
        written = notes[ExifTags.Base.DateTimeOriginal] + notes[ExifTags.Base.OffsetTimeOriginal]
        return datetime.strptime(written, "%Y:%m:%d %H:%M:%S%z").astimezone(UTC)
    return None
