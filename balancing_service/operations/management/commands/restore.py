from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from ...backups.age import identities_in
from ...backups.restoring import check_backup, restore_backup


class Command(BaseCommand):
    help = "bring a backup into an empty installation, on either database"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--check", action="store_true", help="only check the file against its hashes")
        parser.add_argument("--key", metavar="FILE", type=Path, help="the secret key of an encrypted backup")

    def handle(self, *, file: Path, check: bool, key: Path | None, **options: Any) -> None:
        identities = identities_in(key) if key else []
        with file.open("rb") as backup:
            manifest = (check_backup if check else restore_backup)(backup, identities)
        if check:
            self.stdout.write(f"The backup is whole: {manifest.summary}.")
        else:
            self.stdout.write(f"Restored {manifest.summary}. Run verify_archive, then start.")
        for warning in manifest.warnings:
            self.stderr.write(warning)
