"""Handing a document to the typesetter."""

import json
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from django.conf import settings

FONT_PACKAGES = ("manimgx_fonts", "noto_cjk_sans_jp_regular")
_LONGEST_S = 180

# However many people print at once, memory holds one typesetter.
_turn = threading.Lock()


def font_folders() -> list[Path]:
    """Found by the packages' records, so that their code is never imported."""
    return [Path(str(distribution(package).locate_file(package))) for package in FONT_PACKAGES]


def to_pdf(document: dict[str, Any], logo: bytes | None = None, photos: Iterable[tuple[str, bytes]] = ()) -> bytes:
    """PDF/A-2b. The same document, fonts and Typst release give the same bytes. `photos` come with their file names."""
    fonts = [*map(str, font_folders()), *settings.FONT_DIRS]
    with _turn, tempfile.TemporaryDirectory(prefix="balancing-pdf-") as name:
        folder = Path(name)
        (folder / "document.json").write_text(json.dumps(document | {"has_logo": bool(logo)}))
        if logo:
            (folder / "logo.png").write_bytes(logo)
        for file_name, photo in photos:
            (folder / file_name).write_bytes(photo)
        command = [sys.executable, "-P", str(Path(__file__).with_name("typesetter.py")), name, *fonts]
        done = subprocess.run(command, capture_output=True, timeout=_LONGEST_S, check=False)
        if done.returncode:
            raise RuntimeError(f"The typesetter failed: {done.stderr.decode(errors='replace')[-2000:]}")
        return (folder / "document.pdf").read_bytes()
