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
        parser.add_argument(
            "--encrypt-to",
            metavar="PUBLIC_KEY",
            action="append",
            help="a public key from backup_key, as often as you like; by default BALANCING_BACKUP_PUBLIC_KEYS",
        )

    def handle(self, *, file: Path, encrypt_to: list[str] | None, **options: Any) -> None:
        if file.exists():
            raise CommandError(f"{file} exists already, and a backup replaces nothing. Choose a new name.")
        if not file.parent.is_dir():
            raise CommandError(f"There is no folder {file.parent}.")
        if any(file.resolve().is_relative_to(folder) for folder in (settings.MEDIA_ROOT, settings.KEYS_DIR)):
            raise CommandError(f"{file} would be part of its own backup. Choose another folder.")
        public_keys = encrypt_to or settings.BACKUP_PUBLIC_KEYS
        if file.suffix.lower() == ".age" and not public_keys:
            raise CommandError(f"{file} is named as if encrypted. Give --encrypt-to, or choose another name.")
        manifest = take_backup(file, public_keys)
        advice = "It is encrypted." if public_keys else "Keep it as secret as the keys."
        self.stdout.write(f"{file} holds {manifest.summary}. {advice}")
        for warning in manifest.warnings:
            self.stderr.write(warning)
        if manifest.lacks_files:
            raise CommandError(
                f"{file} is not a full backup. Give this command the service's BALANCING_DATA_DIR and"
                f" BALANCING_FILES_URL. The data folder was {settings.DATA_DIR}."
            )
