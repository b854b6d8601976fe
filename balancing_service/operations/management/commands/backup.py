from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from ...backups.taking import take_backup


class Command(BaseCommand):
    help = "write the database, files and keys to one file; the service may keep running"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="a new file, such as balancing.tar.gz")

    def handle(self, *, file: Path, **options: Any) -> None:
        if file.exists():
            raise CommandError(f"{file} exists already, and a backup replaces nothing. Choose a new name.")
        if not file.parent.is_dir():
            raise CommandError(f"There is no folder {file.parent}.")
        if any(file.resolve().is_relative_to(folder) for folder in (settings.MEDIA_ROOT, settings.KEYS_DIR)):
            raise CommandError(f"{file} would be part of its own backup. Choose another folder.")
        self.stdout.write(f"{file} holds {take_backup(file).summary}. Keep it as secret as the keys.")
