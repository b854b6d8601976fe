from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from ....secret_files import read_or_create
from ...backups.age import new_key


class Command(BaseCommand):
    help = "make a key for encrypted backups, and print its public half"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="a new file for the secret half")

    def handle(self, *, file: Path, **options: Any) -> None:
        if file.exists():
            raise CommandError(f"{file} exists already, and backups may depend on it. Choose a new name.")
        text, public_key = new_key()
        read_or_create(file, text.encode)
        self.stderr.write(f"Move {file} off this machine, and keep two copies. No backup can be read without it.")
        self.stdout.write(public_key)
