from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from ...backups.restoring import check_backup, restore_backup


class Command(BaseCommand):
    help = "bring a backup into an empty installation, on either database"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--check", action="store_true", help="only check the file against its hashes")

    def handle(self, *, file: Path, check: bool, **options: Any) -> None:
        with file.open("rb") as backup:
            if check:
                self.stdout.write(f"The backup is whole: {check_backup(backup).summary}.")
            else:
                self.stdout.write(f"Restored {restore_backup(backup).summary}. Run verify_archive, then start.")
