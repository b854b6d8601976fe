from typing import Any

from django.core.management.base import BaseCommand, CommandError

from ....conflicts import Conflict
from ....postgresql.roles import as_owner
from ...rebuilding import rebuild_derived_tables


class Command(BaseCommand):
    help = "fill the signatures and the tables behind compliance from the archive again; stop the service first"
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        try:
            with as_owner():
                counts = rebuild_derived_tables()
        except Conflict as refusal:
            raise CommandError(str(refusal)) from None
        for table, count in counts.items():
            self.stdout.write(f"{table}: {count} rows.")
