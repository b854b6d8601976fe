"""The command line. The calculating commands need no Django, database or data folder; the rest go to Django."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from .. import __version__

_WITHOUT_DJANGO = {
    "balance": "solve a balancing job from a JSON file or a run sheet",
    "calculate": "run any calculation on a JSON file",
    "recording": "read speed, amplitude and phase from a raw recording",
    "verify_bundle": "check an exported archive with the public key alone",
}
_NOT_MIGRATED = "It is empty, or from an earlier release. Check BALANCING_DATA_DIR and DATABASE_URL, or run migrate."


def main() -> None:
    _start_quickly()
    from ..engine import InputError

    for stream in (sys.stdout, sys.stderr):
        # A console without "°" or "·" must still show the figures.
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    command, *arguments = sys.argv[1:] or ["help"]
    try:
        if command in _WITHOUT_DJANGO:
            import_module(f"{__name__}.{command}").main(arguments)
        elif command in ("--version", "version"):
            print(__version__)
        elif command in ("help", "--help", "-h") and not arguments:
            _print_commands()
        else:
            _run_django_command()
    except InputError as error:
        sys.exit(str(error))
    except BrokenPipeError:
        sys.exit(1)
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}." if error.filename else str(error))


def _start_quickly() -> None:
    """Imports make many objects and no garbage, so collecting during them, or at the exit, only costs time."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    if os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1") == "1":  # Or it reads every package's metadata.
        _load_pydantic_without_metadata()


def _load_pydantic_without_metadata() -> None:
    """It imports that reader even with its plugins off, which takes a twentieth of the start."""
    stand_in: Any = SimpleNamespace(entry_points=None)
    if sys.modules.setdefault("importlib.metadata", stand_in) is stand_in:
        with suppress(ImportError, AttributeError):  # Another pydantic then starts in the usual way.
            import_module("pydantic.plugin._loader")
        del sys.modules["importlib.metadata"]


def _run_django_command() -> None:
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, ProgrammingError

    from ..outages import Outage

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balancing_service.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018  Django would hide a bad setting behind "unknown command".
        from ..settings.environment import likely_typos

        for warning in likely_typos():
            print(warning, file=sys.stderr)
        execute_from_command_line()
    except (ImproperlyConfigured, Outage) as error:
        sys.exit(str(error))
    except (OperationalError, ProgrammingError) as error:
        advice = f"\n{_NOT_MIGRATED}" if _lacks_table_or_column(error) else ""
        sys.exit(f"The database cannot be used: {error}{advice}")


def _lacks_table_or_column(error: Exception) -> bool:
    on_postgresql = getattr(error.__cause__, "sqlstate", None) in ("42P01", "42703")
    return on_postgresql or str(error).startswith(("no such table", "no such column"))


def _print_commands() -> None:
    import django
    from django.core.management import get_commands, load_command_class

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balancing_service.settings")
    django.setup()
    commands = _WITHOUT_DJANGO | {
        name: load_command_class(app, name).help
        for name, app in sorted(get_commands().items())
        if app.startswith(("balancing_service", "workers"))
    }
    print("Commands (add --help to any of them; `help --commands` lists Django's too):\n")
    for name, summary in commands.items():
        print(f"  {name:16} {summary}")
