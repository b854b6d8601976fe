"""Certificates."""

import os
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from . import environment

FONT_DIRS = [folder for folder in environment.text("BALANCING_FONT_DIRS").split(os.pathsep) if folder]
for _folder in FONT_DIRS:
    if not Path(_folder).is_dir():
        raise ImproperlyConfigured(f"BALANCING_FONT_DIRS names {_folder}, which is not a folder.")
