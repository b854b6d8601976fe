from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from ...signing_key import public_keys_pem, rotate_key


class Command(BaseCommand):
    help = "print the public keys that sign the archive, the current one first"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--rotate", action="store_true", help="first replace the signing key with a new one")

    def handle(self, *, rotate: bool, **options: Any) -> None:
        if rotate:
            rotate_key()
        self.stdout.write(public_keys_pem())
