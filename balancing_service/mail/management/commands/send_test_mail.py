from typing import Any
from uuid import uuid4

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from ... import smtp


class Command(BaseCommand):
    help = "send one message through the SMTP server of the settings, and say why if that fails"

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("address", help="Who gets it.")

    def handle(self, *args: Any, address: str, **options: Any) -> None:
        if not settings.EMAIL_HOST:
            raise CommandError("Set BALANCING_SMTP_HOST and BALANCING_MAIL_FROM first.")
        if fault := smtp.send(uuid4(), address, "Test", "The balancing service can send mail.\n"):
            raise CommandError(fault.detail)
        self.stdout.write(f"{settings.EMAIL_HOST} has accepted a message for {address}.")
