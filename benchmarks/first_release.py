"""Release 1.0.0, taken from git, to compare with today's."""

import importlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Calculate = Callable[[str, dict[str, Any]], Any]

_COMMIT, _PACKAGE = "c17ba27", "balancing_service_1_0_0"


@contextmanager
def first_release() -> Iterator[Calculate]:
    """Its `calculate`. The engine imports itself by relative names only, so it runs under another package name."""
    with tempfile.TemporaryDirectory() as folder:
        _unpack(folder, f"--prefix={_PACKAGE}/", f"{_COMMIT}:balancing_service", "__init__.py", "engine")
        sys.path.append(folder)
        try:
            yield importlib.import_module(f"{_PACKAGE}.engine").calculate
        finally:
            sys.path.remove(folder)


def unpack_first_release(folder: str) -> None:
    _unpack(folder, _COMMIT)


def _unpack(folder: str, *what: str) -> None:
    archive = subprocess.check_output(["git", "archive", *what], cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
