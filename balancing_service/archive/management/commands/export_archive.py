from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from ....conflicts import Conflict
from ...export import export_bundle
from ..machine_names import MACHINE_HELP, machine_called


class Command(BaseCommand):
    help = "write a machine's archive as one signed bundle, for verify_bundle"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("machine", metavar="MACHINE", help=MACHINE_HELP)
        parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a new ZIP file; named for the machine")

    def handle(self, *, machine: str, file: Path | None, **options: Any) -> None:
        try:
            bundle = export_bundle(machine_called(machine))
        except Conflict as refusal:
            raise CommandError(str(refusal)) from None
        path = file or Path(bundle.file_name)
        output = path.open("xb")  # An earlier bundle is evidence, and is never overwritten.
        try:
            with output:
                output.writelines(bundle.chunks)
        except BaseException:
            path.unlink()
            raise
        self.stdout.write(str(path))
